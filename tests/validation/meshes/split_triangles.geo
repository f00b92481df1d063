// Quadrilaterals of about the size h, three from each triangle. Unlike recombining, this always
// works, and leaves no flat corner on a smooth boundary.
Mesh.MeshSizeMin = 2*h;
Mesh.MeshSizeMax = 2*h;
Mesh.SubdivisionAlgorithm = 1;
Mesh.ElementOrder = 3;
