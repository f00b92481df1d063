// A periodic square around the origin.
DefineConstant[L = 16, h = L/8];
Point(1) = {-L/2, -L/2, 0}; Point(2) = {L/2, -L/2, 0};
Point(3) = {L/2, L/2, 0}; Point(4) = {-L/2, L/2, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 3}; Line(4) = {1, 4};
Curve Loop(1) = {1, 2, -3, -4};
Plane Surface(1) = {1};
// A circle inside gives it curved and irregular elements.
Point(5) = {0.05*L, 0, 0}; Point(6) = {0.3*L, 0, 0}; Point(7) = {-0.2*L, 0, 0};
Circle(5) = {6, 5, 7}; Circle(6) = {7, 5, 6};
Curve{5, 6} In Surface{1};
Periodic Curve{2} = {4} Translate{L, 0, 0};
Periodic Curve{3} = {1} Translate{0, L, 0};
Physical Surface("gas") = {1};
Include "split_triangles.geo";
