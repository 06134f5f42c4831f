/* One of each kind of declaration. The tests compare every struct here with gcc. */
#include <limits.h>
#include <stdalign.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef unsigned short word;
typedef word chained, *pointer, triple[3], function(void);
typedef word chained;
struct later;
struct chains { char c; chained a; pointer p; triple t[2]; function *f; struct later *next; };
struct later { long long unsigned int a; signed b; long double c; __int128 d; va_list e; };
struct shadowed { word word; unsigned chained; triple *(*(*deep)(int, ...))[3]; void (*hooks[3])(); };

struct anonymous {
  char tag;
  union { int whole; struct { short low, high; }; struct { unsigned a : 3, b : 9; }; };
  struct { char c; double d; } named, list[2];
  const struct { long fixed; };
};

struct bits { char a : 3; int : 0; bool b : 1; long c : 33; unsigned : 5; short d : 9; char e; };
struct __attribute__((packed)) packed_bits { char a : 7; long b : 63; int : 0; int c : 17; };
struct grid { char c; float cells[2][3][4]; char names[3][5]; int none[0]; };
struct flexible { short count; double values[][2]; };
struct holds_flexible { char c; struct flexible rest; };
struct empty {};

enum plain { ZERO, FIVE = 5, SIX };
enum negative { BELOW = -1 };
enum high { TOP_BIT = 0x80000000 };
enum wide { MIXED_LOW = -1, MIXED_HIGH = 0x80000000 };
enum __attribute__((packed)) tiny { TINY = 255 };
typedef enum { SMALL = -129 } __attribute__((packed)) small;
enum __attribute__((aligned(2), packed)) unpacked { UNPACKED };
struct enums { enum unpacked u; enum tiny a; enum plain b; small c; enum negative d; enum high e; enum wide f; };

static const int table[] = { 1, sizeof(int[2]) + (2), 4, };
static const char greeting[] = "hel" "lo";
static const struct { int a, b; } pairs[] = { { 1, 2 }, { 3 } };
extern long declared[4];
extern long declared[];
struct constants {
  char a[sizeof(struct grid) / sizeof(float)], b[alignof(long double)];
  char c[offsetof(struct grid, cells[1][2][0])], d[(size_t)&((struct anonymous *)0)->high];
  char e[(unsigned char)300], f[(int)2.9], g[-1 < 0u ? 1 : 2], h[1 << SIX >> 2], i['a'];
  char j[sizeof L"ab"], k[sizeof(((struct grid *)0)->names[0])], l[0 && 1 / 0 ? 1 : CHAR_BIT];
  char m[sizeof table / sizeof *table], n[sizeof greeting], o[sizeof pairs], p[sizeof declared];
  char q[010 + 0x10 + 0b10], r[-7 / 2 + 10], s[-7 % 4 + 10], t[__builtin_ctz(64)];
  __typeof__(((struct grid *)0)->cells[0]) u;
};

typedef int loose __attribute__((aligned(1)));
typedef int loose;
typedef __attribute__((aligned(2))) int __attribute__((aligned(8))) two_runs;
typedef int *__attribute__((aligned(2))) const __attribute__((aligned(16))) pointer_runs;
typedef const short requalified[4] __attribute__((aligned(8)));
struct runs { char a; two_runs b; char c; pointer_runs d; char e; volatile requalified f; };
typedef unsigned half __attribute__((mode(HI)));
typedef int lanes __attribute__((mode(V4SI)));
typedef struct early early_strict __attribute__((aligned(16)));
typedef struct early early_loose __attribute__((aligned(1)));
struct early { int a; };
typedef struct early late_strict __attribute__((aligned(32)));
typedef struct early late_strict __attribute__((aligned(32)));
typedef struct { char c; int a; } not_packed __attribute__((packed));
struct attributes {
  char a; loose b; half c; lanes d; char e; early_loose f; early_strict g; late_strict h;
  char i; alignas(8) char j; alignas(long) char k; long l __attribute__((packed, aligned(2)));
  __attribute__((aligned(4))) char m, n; char o __attribute__((aligned)), p;
  char *__attribute__((aligned(16))) q; [[gnu::aligned(32)]] char r;
  atomic_flag s; _Atomic struct { char bytes[8]; } t;
} __attribute__((aligned(64), may_alias));

#pragma pack(push, outer, 2)
struct two { char c; long a; };
#pragma pack(push, 1, inner)
struct one { char c; long a; int b : 20; int d : 20; };
#pragma pack(pop, outer)
struct natural { char c; long a; };
#define PACKED(declaration) _Pragma("pack(push, 4)") declaration; _Pragma("pack(pop)")
PACKED(struct four { char c; long a; })
#pragma pack(1)
#pragma pack()

/* Nothing below here is a spec, but the last. */
extern int variable, *other __asm__("renamed") __attribute__((weak));
int prototype(struct unseen *, int n, int values[static n]);
static inline int body(void) { struct local { int a; } x = { '}' }; return x.a + sizeof "{"; }
_Static_assert(sizeof(struct two) == 10, "as packed");
struct last { _Static_assert(1, "inside"); __extension__ long long a;; };
