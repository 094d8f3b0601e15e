#include <algorithm>
#include <cassert>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>
#include "fault.h"
#include "shape.h"
#define FIRST_PAGE 32

namespace shop {
enum class Size : unsigned char { Small = 1, Large = 200 };
struct Named { std::string name; };
struct Priced { double price; Size size; };
struct Item : Named, Priced {
  static int made;
  std::vector<int> stock;
  NOINLINE long restock(int amount, const std::string &reason) {
    int before = stock.back();
    stock.push_back(amount);
    FAULT();
    return sink(before + reason.size());
  }
};
int Item::made;

struct Root { int id = 9; virtual ~Root() {} };
struct Left : virtual Root { short left = -1; };
struct Right : virtual Root { char right = 'r'; };
struct Diamond : Left, Right { float own = 0.1f; };

template <typename T, int Count> struct Ring {
  T slots[Count];
  unsigned next;
  void put(const T &value) {
    FAULT();
    slots[next++ % Count] = value;
  }
};

template <typename... Rest> NOINLINE long variadic(int first, Rest... rest) {
  FAULT();
  return sink((first + ... + rest)) + 1;
}

NOINLINE long containers(int seed) {
  std::string empty, brief = "brief", lengthy(40 + seed, 'x');
  std::wstring wide = L"wide";
  std::vector<std::string> words = {"one", "a word that is too long for the string itself"};
  std::vector<std::vector<double>> rows = {{1.5, -2}, {}};
  auto owned = std::make_unique<Priced>(Priced{4.25, Size::Large});
  auto shared = std::make_shared<Named>(Named{"shared"});
  escape(&empty), escape(&brief), escape(&lengthy), escape(&wide), escape(&words), escape(&rows), escape(&owned), escape(&shared);
  FAULT();
  return sink(words.size());
}

NOINLINE long objects(Shape &shape, int seed) {
  Diamond diamond;
  Ring<long, 3> ring = {{seed, 2, 3}, 1};
  Item item{{"kettle"}, {19.99, Size::Small}, {seed, 8}};
  escape(&diamond), escape(&ring);
  ring.put(seed * 7L);
  item.restock(seed + 11, "delivery");
  return sink(shape.sides + ring.next);
}

NOINLINE long algorithms(int seed) {
  std::vector<int> numbers;
  for (int index = 0; index < 24; index++) numbers.push_back((index * 37 + seed) % 29);
  int comparisons = 0;
  std::sort(numbers.begin(), numbers.end(), [&comparisons, seed](int a, int b) {
    if (++comparisons == 20) FAULT();
    if (comparisons == 60) FAULT();
    return a + seed < b + seed;
  });
  std::map<int, std::string> names = {{1, "one"}, {2, "two"}};
  std::function<long(int)> measure = [&names](int key) {
    const std::string &found = names[key];
    FAULT();
    return sink(found.size()) + key;
  };
  return measure(seed + 1) + comparisons;
}
}

int main(int argc, char **argv) {
  run_c(argc);
  Shape *shape = make_shape(argc + 4);
  shop::containers(argc);
  shop::objects(*shape, argc);
  shop::variadic(argc, 2L, 'c');
  shop::algorithms(argc);
  assert(argv[0] == nullptr);
}
