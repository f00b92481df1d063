// The domain of euler_cylinder, with the names of its sides.
DefineConstant[h = 0.16];
Point(1) = {0, 0, 0};
Point(2) = {0, -1, 0}; Point(3) = {-1, 0, 0}; Point(4) = {0, 1, 0};
Point(5) = {0, -4.5, 0}; Point(6) = {-2.2, 0, 0}; Point(7) = {0, 4.5, 0};
Circle(1) = {2, 1, 3}; Circle(2) = {3, 1, 4};
Line(3) = {4, 7};
Ellipse(4) = {7, 1, 7, 6}; Ellipse(5) = {6, 1, 7, 5};
Line(6) = {5, 2};
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};
Physical Curve("x_lower") = {1, 2};
Physical Curve("x_upper") = {4, 5};
Physical Curve("y_lower") = {6};
Physical Curve("y_upper") = {3};
Physical Surface("gas") = {1};
Include "quadrilaterals.geo";
