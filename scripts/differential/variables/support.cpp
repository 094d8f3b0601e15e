#include <signal.h>
#include <sys/mman.h>
#include "fault.h"
#include "shape.h"

alignas(4096) volatile char pages[64 * 4096];
static volatile long sunk;

long sink(long value) { return sunk = value; }
double sink_double(double value) { return value / 3; }
void escape(const void *) {}

Shape::~Shape() {}
Shape *make_shape(int sides) { return new Shape(sides); }

static void open_page(int, siginfo_t *info, void *) {
  mprotect((void *)((unsigned long)info->si_addr & ~4095ul), 4096, PROT_READ | PROT_WRITE);
}

__attribute__((constructor)) static void close_pages() {
  struct sigaction action = {};
  action.sa_sigaction = open_page;
  action.sa_flags = SA_SIGINFO;
  sigaction(SIGSEGV, &action, nullptr);
  mprotect((void *)pages, sizeof pages, PROT_NONE);
}
