/* Choices and exact operations on lanes. Functions of lanes have a capital, as the program's do. */

INLINE Real all(double x) { return x - (Real){0}; }

INLINE Mask everywhere(int holds) { return (Mask){0} - (holds != 0); }

INLINE int any(Mask holds) {
#if LANES == 8 && defined __AVX512F__
    typedef long long Bits __attribute__((vector_size(64)));
    return __builtin_ia32_cmpq512_mask((Bits)holds, (Bits){0}, 4, 0xff) != 0;
#elif LANES == 4 && defined __AVX__
    return __builtin_ia32_movmskpd256((Real)holds) != 0;
#else
    long long some = 0;
    for (int lane = 0; lane < LANES; lane++) some |= holds[lane];
    return some != 0;
#endif
}

/* Whether any bit differs. */
INLINE int unlike(Real a, Real b) {
#if LANES == 8 && defined __AVX512F__
    typedef long long Bits __attribute__((vector_size(64)));
    return __builtin_ia32_cmpq512_mask((Bits)a, (Bits)b, 4, 0xff) != 0;
#else
    return any((Mask)a != (Mask)b);
#endif
}

/* Whether the lanes are not all the same. */
INLINE int differs(Real x) { return unlike(x, all(x[0])); }

INLINE Mask Not(Mask holds) { return ~holds; }

INLINE Real Where(Mask holds, Real a, Real b) {
    return (Real)((holds & (Mask)a) | (~holds & (Mask)b));
}

INLINE Real Abs(Real x) { return (Real)((Mask)x & ~(Mask)all(-0.0)); }

INLINE Real Copysign(Real size, Real sign) {
    return (Real)((Mask)Abs(size) | ((Mask)sign & (Mask)all(-0.0)));
}

INLINE Mask IsNaN(Real x) { return x != x; }

INLINE Mask IsFinite(Real x) { return Abs(x) < INFINITE; }

/* These two are `b` if either number is NaN, which is one instruction. */
INLINE Real greater_or_second(Real a, Real b) {
#if (LANES == 8 && defined __AVX512F__) || (LANES == 4 && defined __AVX__)
    __asm__("vmaxpd %2, %1, %0" : "=v"(a) : "v"(a), "v"(b));
    return a;
#else
    return Where(a > b, a, b);
#endif
}

INLINE Real lesser_or_second(Real a, Real b) {
#if (LANES == 8 && defined __AVX512F__) || (LANES == 4 && defined __AVX__)
    __asm__("vminpd %2, %1, %0" : "=v"(a) : "v"(a), "v"(b));
    return a;
#else
    return Where(a < b, a, b);
#endif
}

/* These two are NaN if either number is. */
INLINE Real Max(Real a, Real b) { return (Real)(IsNaN(a) | (Mask)greater_or_second(a, b)); }

INLINE Real Min(Real a, Real b) { return (Real)(IsNaN(a) | (Mask)lesser_or_second(a, b)); }

/* These two pass over NaN. */
INLINE Real Fmax(Real a, Real b) { return Where(IsNaN(b), a, greater_or_second(a, b)); }

INLINE Real Fmin(Real a, Real b) { return Where(IsNaN(b), a, lesser_or_second(a, b)); }

INLINE Real UnlessNaN(Real choice, Real compared) {
    return Where(IsNaN(compared), compared, choice);
}

INLINE Real Sign(Real x) { return Where(x > 0, all(1), Where(x < 0, all(-1), x + 0.0)); }

INLINE Real Heaviside(Real x, Real at_0) {
    return Where(x > 0, all(1), Where(x < 0, all(0), Where(x == 0, at_0, x)));
}

INLINE Real Rint(Real x) {
    return Where(Abs(x) < 0x1p52, Copysign(Abs(x) + 0x1p52 - 0x1p52, x), x);
}

KERNEL Real Floor(Real x) {
    const Real nearest = Rint(x);
    return Where(nearest > x, nearest - 1, nearest);
}

KERNEL Real Ceiling(Real x) { return -Floor(-x); }

/* a b + c, rounded only once if the processor can. For series, where either will do. */
INLINE Real fused(Real a, Real b, Real c) {
#if defined __FMA__ && (LANES == 2 || LANES == 4 || (LANES == 8 && defined __AVX512F__))
    __asm__("vfmadd213pd %2, %1, %0" : "+v"(a) : "v"(b), "v"(c));
    return a;
#elif defined __FMA__ || defined __aarch64__
    for (int lane = 0; lane < LANES; lane++) a[lane] = __builtin_fma(a[lane], b[lane], c[lane]);
    return a;
#else
    return a * b + c;
#endif
}

/* a / b, faster, given 1 / b. The remainder mends the product's rounding, so it has the same bits
 * as the quotient, unless that or the inverse overflows or nearly underflows. */
INLINE Real Over(Real a, Real b, Real inverse) {
#if LANES == 8 && defined __AVX512F__
    Real nearly = a * inverse;
    unsigned short inexact;
    __asm__("vfnmadd231pd %3, %0, %1; vcmpneq_oqpd %5, %1, %2; vfmadd231pd %4, %1, %0%{%2%}"
        : "+&v"(nearly), "+&v"(a), "=&Yk"(inexact) : "v"(b), "v"(inverse), "v"(all(0)));
    return nearly;
#elif defined __FMA__ || defined __aarch64__
    const Real nearly = a * inverse, rest = fused(nearly, -b, a);
    return Where(Abs(rest) > 0, fused(rest, inverse, nearly), nearly);
#else
    return (void)inverse, a / b;
#endif
}

INLINE Real Square(Real x) { return x * x; }

/* By squaring, from the highest bit of an exponent below 128. */
INLINE Real Power(Real x, int exponent) {
    Real y = x;
#pragma GCC unroll 6
    for (int bit = 5; bit >= 0; bit--)
        if (exponent >> (bit + 1)) y = exponent >> bit & 1 ? y * y * x : y * y;
    return y;
}

INLINE Real Sqrt(Real x) {
#if (LANES == 8 && defined __AVX512F__) || (LANES == 4 && defined __AVX__)
    Real root;
    __asm__("vsqrtpd %1, %0" : "=v"(root) : "v"(x));
    return root;
#else
    for (int lane = 0; lane < LANES; lane++) x[lane] = sqrt(x[lane]);
    return x;
#endif
}

INLINE int inside(Count place, Count size) { return place >= 0 && place < size; }

INLINE Count not_negative(Count size) { return size > 0 ? size : 0; }

/* The nearest count. What is none lies outside every array. */
INLINE Count integer(double x) {
    return x > -0x1p61 && x < 0x1p61 ? (Count)(x + (x < 0 ? -0.5 : 0.5)) : -1;
}

/* The entries of an array with two axes; if they are too many to count, more than memory holds. */
KERNEL Count product(Count rows, Count columns) {
    if (rows <= 0 || columns <= 0) return 0;
    return (double)rows * (double)columns < 0x1p61 ? rows * columns : 1LL << 61;
}

PART Real take_by_lane(const Real *array, Count size, Real place) {
    Real entry = all(NO_NUMBER);
    for (int lane = 0; lane < LANES; lane++)
        if (place[lane] >= 0 && place[lane] < (double)size)
            entry[lane] = array[(Count)place[lane]][lane];
    return entry;
}

/* The entry at a computed place, or NaN outside the array. */
INLINE Real Take(const Real *array, Count size, Real place) {
    const int alike = place[0] >= 0 && place[0] < (double)size && !differs(place);
    return alike ? array[(Count)place[0]] : take_by_lane(array, size, place);
}

INLINE Real Flattened(Real row, Real column, Real columns) {
    return Where((column >= 0) & (column < columns), row * columns + column, all(NO_NUMBER));
}

/* The last arguments of a function, and its value. */
typedef struct {
    Real first, second, value;
    int known;
} Memory;

/* Whether the value is at hand. If not, the caller sets it. */
INLINE int recalls(Memory *last, Real first) {
    if (last->known && !unlike(first, last->first)) return 1;
    last->first = first, last->known = 1;
    return 0;
}

INLINE int recalls_pair(Memory *last, Real first, Real second) {
    if (last->known && !unlike(first, last->first) && !unlike(second, last->second)) return 1;
    last->first = first, last->second = second, last->known = 1;
    return 0;
}
