// Unstructured quadrilaterals of about the size h, and nothing else.
Mesh.MeshSizeMin = h;
Mesh.MeshSizeMax = h;
Mesh.RecombineAll = 1;
Mesh.RecombinationAlgorithm = 3;
Mesh.ElementOrder = 3;
