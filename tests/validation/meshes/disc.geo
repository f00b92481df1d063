// The unit disc.
DefineConstant[h = 0.15];
Point(1) = {0, 0, 0};
For i In {0:2}
  Point(i + 2) = {Cos(2*Pi*i/3), Sin(2*Pi*i/3), 0};
EndFor
Circle(1) = {2, 1, 3}; Circle(2) = {3, 1, 4}; Circle(3) = {4, 1, 2};
Curve Loop(1) = {1:3};
Plane Surface(1) = {1};
Physical Curve("Outer Rim") = {1:3};
Physical Surface("inside") = {1};
Include "split_triangles.geo";
