#include <regex.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include "fault.h"
#define FIRST_PAGE 0

enum state { IDLE, BUSY = 5, BROKEN = -2 };
typedef struct { int x, y; } point;
struct flags { unsigned ready : 1; int level : 5; enum state state : 4; uint64_t wide : 40; bool last : 1; };
struct __attribute__((packed)) packed { char tag; uint32_t value : 27; int16_t rest; };
struct node { struct node *next; const char *label; union { int whole; unsigned char bytes[4]; }; point at[2]; };

NOINLINE static long scalars(signed char tiny, unsigned short small, int medium, long long large, float single,
                             double precise, bool flag, enum state state, uint64_t huge) {
  long double extended = precise * 1.25L;
  const long long lowest = INT64_MIN + 1;
  const double ratio = 0.1;
  static int calls = 40;
  calls += medium;
  FAULT();
  escape(&calls);
  return sink(tiny + small + medium + large + flag + state + huge + lowest) + sink_double(single + extended * ratio);
}

NOINLINE static int aggregates(int seed) {
  struct flags flags = {1, -7, BROKEN, 0xfedcba9876, true};
  struct packed packed = {'p', 0x7abcdef, -300};
  struct node tail = {0, "tail", {seed}, {{1, 2}, {3, 4}}};
  struct node head = {&tail, "head \"quoted\"\n", {0x01020304}, {{-1, -2}, {seed, 9}}};
  short grid[2][3][2] = {{{1, 2}, {3, 4}, {5, 6}}, {{7, 8}, {9, 10}, {11, -12}}};
  char text[12] = "buffer";
  long (*callback)(long) = sink;
  escape(&flags), escape(&packed), escape(&head), escape(grid), escape(text);
  FAULT();
  return callback(head.whole + flags.level);
}

NOINLINE long in_pieces(point from, point to, double scale) {
  point step = {to.x - from.x, to.y - from.y};
  struct { long count; double mean; } summary = {step.x * 2, scale * step.y};
  FAULT();
  sink(step.x);
  FAULT();
  return sink(summary.count + step.y) + sink_double(summary.mean);
}

INLINE int clamp(const int *value, int low, int high) {
  int span = high - low;
  FAULT();
  return *value < low ? low : *value > high ? high + span : *value;
}

INLINE int scaled(int value, int factor) {
  int product = value * factor;
  return clamp(&product, -10, factor * 100);
}

NOINLINE long blocks(const int *values, int count) {
  long total = 0;
  for (int index = 0; index < count; index++) {
    int value = values[index];
    if (index == 2) {
      long total = value * 3L;
      FAULT();
      sink(total);
    }
    total += scaled(value, index + count);
  }
  return total;
}

NOINLINE long variable_length(int count) {
  int squares[count];
  for (int index = 0; index < count; index++) squares[index] = index * index;
  escape(squares);
  FAULT();
  return sink(squares[count - 1]) + count;
}

NOINLINE long forgets(long first, int second, double third) {
  sink(first + second + (long)third);
  sink(0);
  FAULT();
  return sink(1) + 1;
}

NOINLINE long passes_on(long first, int second) { return forgets(first + 1, second * 2, 2.5) + 1; }

NOINLINE long recurse(int depth, long carried) {
  long mine = carried * 3 + depth;
  if (depth == 0) FAULT();
  else sink(recurse(depth - 1, mine));
  return sink(mine) + depth;
}

static int compare(const void *left, const void *right) {
  int a = *(const int *)left, b = *(const int *)right;
  FAULT();
  return a - b;
}

// Faults deep inside code that somebody else wrote and optimised.
NOINLINE static void in_library(time_t when) {
  snprintf(CLOSED_PAGE, 64, "%8.3f", when / 7.0);
  sscanf("12 3.5 word", "%d %lf %s", (int *)CLOSED_PAGE, (double *)CLOSED_PAGE, CLOSED_PAGE);
  strftime(CLOSED_PAGE, 64, "%c", gmtime_r(&when, (struct tm *)CLOSED_PAGE));
  regex_t pattern;
  regcomp(&pattern, "(a+)(b|c)*d", REG_EXTENDED);
  regexec(&pattern, "xaabcd", 3, (regmatch_t *)CLOSED_PAGE, 0);
}

void run_c(int seed) {
  int values[] = {seed + 30, 4, -15, 16, 23};
  scalars(-seed, 65000 + seed, seed * -1000, seed * 5000000000LL, seed / 10.0f, seed / 3.0, seed, seed + 4, UINT64_MAX - seed);
  aggregates(seed + 76);
  in_pieces((point){seed, 2}, (point){40, seed + 60}, seed * 0.75);
  blocks(values, seed + 4);
  variable_length(seed + 3);
  passes_on(700, 21);
  recurse(seed + 3, 11);
  qsort(values, 5, sizeof *values, compare);
  in_library(seed * 1700000000L);
}
