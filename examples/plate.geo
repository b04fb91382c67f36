// The geometry of plate.med, for Gmsh: gmsh -2 -order 2 plate.geo -o plate.med
radius = 0.05; side = 1;
Point(1) = {0, 0, 0};
Point(2) = {radius, 0, 0, radius / 6};
Point(3) = {side, 0, 0, side / 3};
Point(4) = {side, side, 0, side / 3};
Point(5) = {0, side, 0, side / 3};
Point(6) = {0, radius, 0, radius / 12};
Line(1) = {2, 3}; Line(2) = {3, 4}; Line(3) = {4, 5}; Line(4) = {5, 6}; Circle(5) = {6, 1, 2};
Curve Loop(1) = {1:5};
Plane Surface(1) = {1};
Physical Curve("bottom") = {1};
Physical Curve("right") = {2};
Physical Curve("left") = {4};
Physical Surface("plate") = {1};
