*KEYWORD
$ A steel bar, 200 x 10 x 10 mm, clamped at x = 0, with 100 N across its tip. Units: N, mm, t.
$ By beam theory the tip sinks by P L^3 / (3 E I) = 1.524 mm.
*TITLE
Cantilever of eight bricks
*PARAMETER
$ Try: ferule solve cantilever.k --set load=50
Rload           25.0
*CONTROL_IMPLICIT_GENERAL
         1       1.0
*CONTROL_IMPLICIT_SOLUTION
         1
*CONTROL_TERMINATION
       1.0
*PART
Bar
         1         1         1
*SECTION_SOLID
         1        18
*MAT_ELASTIC
$      mid        ro         e        pr
         1   7.85e-9  210000.0       0.3
*NODE
       1             0.0             0.0             0.0
       2             0.0            10.0             0.0
       3             0.0            10.0            10.0
       4             0.0             0.0            10.0
       5            25.0             0.0             0.0
       6            25.0            10.0             0.0
       7            25.0            10.0            10.0
       8            25.0             0.0            10.0
       9            50.0             0.0             0.0
      10            50.0            10.0             0.0
      11            50.0            10.0            10.0
      12            50.0             0.0            10.0
      13            75.0             0.0             0.0
      14            75.0            10.0             0.0
      15            75.0            10.0            10.0
      16            75.0             0.0            10.0
      17           100.0             0.0             0.0
      18           100.0            10.0             0.0
      19           100.0            10.0            10.0
      20           100.0             0.0            10.0
      21           125.0             0.0             0.0
      22           125.0            10.0             0.0
      23           125.0            10.0            10.0
      24           125.0             0.0            10.0
      25           150.0             0.0             0.0
      26           150.0            10.0             0.0
      27           150.0            10.0            10.0
      28           150.0             0.0            10.0
      29           175.0             0.0             0.0
      30           175.0            10.0             0.0
      31           175.0            10.0            10.0
      32           175.0             0.0            10.0
      33           200.0             0.0             0.0
      34           200.0            10.0             0.0
      35           200.0            10.0            10.0
      36           200.0             0.0            10.0
*ELEMENT_SOLID
       1       1       1       2       3       4       5       6       7       8
       2       1       5       6       7       8       9      10      11      12
       3       1       9      10      11      12      13      14      15      16
       4       1      13      14      15      16      17      18      19      20
       5       1      17      18      19      20      21      22      23      24
       6       1      21      22      23      24      25      26      27      28
       7       1      25      26      27      28      29      30      31      32
       8       1      29      30      31      32      33      34      35      36
*SET_NODE_LIST_TITLE
Root
         1
         1         2         3         4
*SET_NODE_LIST_TITLE
Tip
         2
        33        34        35        36
*BOUNDARY_SPC_SET
         1         0         1         1         1
*DEFINE_CURVE
         1
                 0.0                 0.0
                 1.0                 1.0
*LOAD_NODE_SET
$      set       dof     curve  per node
         2         3         1    -&load
*END
