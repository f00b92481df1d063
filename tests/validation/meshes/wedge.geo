// The domain of euler_wedge, with the names of its sides.
DefineConstant[h = 0.04];
Point(1) = {0, 0, 0}; Point(2) = {0.25, 0, 0}; Point(3) = {1.5, 1.25*Tan(15*Pi/180), 0};
Point(4) = {1.5, 1, 0}; Point(5) = {0, 1, 0};
For i In {1:5}
  Line(i) = {i, i % 5 + 1};
EndFor
Curve Loop(1) = {1:5};
Plane Surface(1) = {1};
Physical Curve("y_lower") = {1, 2};
Physical Curve("x_upper") = {3};
Physical Curve("y_upper") = {4};
Physical Curve("x_lower") = {5};
Physical Surface("gas") = {1};
Include "quadrilaterals.geo";
