// Each FAULT() writes to a page of its own that cannot be written. The handler then opens that page, so one run
// of the program faults once at every such place.
#ifdef __cplusplus
extern "C" {
#endif
extern volatile char pages[];
long sink(long value);
double sink_double(double value);
void escape(const void *pointer);
void run_c(int seed);
#ifdef __cplusplus
}
#endif
#define CLOSED_PAGE ((char *)pages + (FIRST_PAGE + __COUNTER__) * 4096)
#define FAULT() (*(volatile char *)CLOSED_PAGE = 1)
#define NOINLINE __attribute__((noinline))
#define INLINE static inline __attribute__((always_inline))
