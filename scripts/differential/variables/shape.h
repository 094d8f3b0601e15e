// Its virtual destructor is in support.cpp, so other units only declare it in their debug information.
struct Shape {
  explicit Shape(int sides) : sides(sides), area(sides * 1.5) {}
  virtual ~Shape();
  int sides;
  double area;
};
Shape *make_shape(int sides);
