// The domain of euler_supersonic_vortex, with the names of its sides.
DefineConstant[h = 0.2];
Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0}; Point(3) = {1.384, 0, 0}; Point(4) = {0, 1.384, 0}; Point(5) = {0, 1, 0};
Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 5}; Circle(4) = {5, 1, 2};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
// A point off the middle keeps the mesh from being a regular one.
Point(6) = {1.1, 0.55, 0};
Point{6} In Surface{1};
Physical Curve("y_lower") = {1};
Physical Curve("x_upper") = {2};
Physical Curve("y_upper") = {3};
Physical Curve("x_lower") = {4};
Physical Surface("gas") = {1};
Include "quadrilaterals.geo";
