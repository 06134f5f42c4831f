/* The tests compare the tokens that come of this with those of gcc -E. */
#define EMPTY
#define ID(x) x
#define TEXT(x) #x
#define EXPANDED_TEXT(x) TEXT(x)
#define JOIN(a, b) a ## b
#define JOIN3(a, b, c) a ## b ## c
#define FOUR 4
TEXT(FOUR) EXPANDED_TEXT(FOUR) TEXT(  a   +  "b\n"  '\'' ) TEXT() TEXT(ID(a, b))
JOIN(FO, UR) JOIN(FOUR, 1) JOIN(, FOUR) JOIN(,) JOIN3(1, , 3) JOIN(<, <=) JOIN(0x, 1p) JOIN(L, "w")

#define self self + 1
#define ping(x) pong(x)
#define pong(x) ping(x) x
self ID(self) ping(ping(1)) ID(ID)(2) ID EMPTY (3) ID
(4)
#define CALL ID(
CALL 5)

#define ALL(...) [__VA_ARGS__] #__VA_ARGS__
#define REST(first, ...) f(first, ## __VA_ARGS__)
#define NAMED(args...) g(args)
#define MAYBE(a, ...) h(a __VA_OPT__(, then) __VA_ARGS__)
#define THIRD(a, b, c, ...) c
#define COUNT(...) THIRD(__VA_ARGS__, 2, 1)
ALL() ALL(1, (2, 3)) REST(1) REST(1,) REST(1, 2) NAMED(a, b) MAYBE(1) MAYBE(1, EMPTY) MAYBE(1, 2)
COUNT(x) COUNT(x, y)

#define CONTINUED a \
  b/* a comment
  over lines */c // and another
CONTIN\
UED __LINE__ __INCLUDE_LEVEL__ __COUNTER__ __COUNTER__
#line 500
__LINE__

#pragma push_macro("FOUR")
#undef FOUR
FOUR
#pragma pop_macro("FOUR")
FOUR

#if defined FOUR && !defined(FIVE) && FOUR * 2 == 8 && UNDEFINED == 0
defined_works
#endif
#if -1 < 0u
wrong
#elif (1 << 40) > 1 && 'a' == 97 && (1 || 1 / 0)
arithmetic_works
#else
wrong
#endif
#if 0
#error it's skipped
#if also skipped
#endif
#elifdef FOUR
elifdef_works
#endif

#define HEADER <stddef.h>
#define ATTRIBUTE packed
#if __has_include(HEADER) && !__has_include("missing.h") && __has_attribute(ATTRIBUTE)
has_works
#endif
#if __has_builtin(__builtin_expect) && !__has_builtin(__builtin_assume) && !__has_attribute(nope)
built_in_works
#endif
#if __has_c_attribute(nodiscard) == 202003 && !__has_c_attribute(packed)
standard_works
#endif
__x86_64__ __SIZEOF_LONG__ __BYTE_ORDER__ __CHAR_BIT__ __INT_WIDTH__ __LDBL_MANT_DIG__
