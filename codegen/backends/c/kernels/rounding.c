/* An engineer's arithmetic: numbers that differ only by rounding are equal. */

/* How far rounding may have moved a number whose terms come to `size` if none cancels.
 * It is finite, so infinities compare as usual. */
INLINE Real Slack(Real size) {
    const Real slack = 1e-13 * Abs(size);
    return Where(slack < INFINITE, slack, all(0));
}

INLINE Mask Above(Real a, Real b, Real size) { return a > b + Slack(size); }

INLINE Mask Below(Real a, Real b, Real size) { return a < b - Slack(size); }

INLINE Mask AtLeast(Real a, Real b, Real size) { return a >= b - Slack(size); }

INLINE Mask AtMost(Real a, Real b, Real size) { return a <= b + Slack(size); }

INLINE Mask Equal(Real a, Real b, Real size) { return AtLeast(a, b, size) & AtMost(a, b, size); }

INLINE Mask Unequal(Real a, Real b, Real size) { return Below(a, b, size) | Above(a, b, size); }

INLINE Real NaNWhere(Mask undecided, Real choice) { return (Real)(undecided | (Mask)choice); }

/* `value`, or `to` where the two are equal. */
KERNEL Real SnappedSized(Real value, Real to, Real size) {
    return Where(Equal(value, to, size), to, value);
}

KERNEL Real Snapped(Real value, Real to) { return SnappedSized(value, to, to); }

KERNEL Real SnappedWholeSized(Real value, Real size) {
    return SnappedSized(value, Rint(value), size);
}

KERNEL Real SnappedWhole(Real value) { return Snapped(value, Rint(value)); }

/* A position such as n / 2, or NaN if it falls between two entries. */
KERNEL Real WholeSized(Real position, Real size) {
    return Where(Equal(position, Rint(position), size), Rint(position), all(NO_NUMBER));
}

KERNEL Real Whole(Real position) { return WholeSized(position, Rint(position)); }

KERNEL Real RemainderSized(Real a, Real b, Real size) {
    return Where(Equal(a, Rint(a / b) * b, size), all(0), Mod(a, b));
}

KERNEL Real Remainder(Real a, Real b) { return RemainderSized(a, b, Rint(a / b) * b); }

/* `value`, brought back where rounding took it out of a function's domain. */
KERNEL Real WithinSized(Real value, Real least, Real most, Real size) {
    return SnappedSized(value, Min(Max(value, least), most), size);
}

KERNEL Real Within(Real value, Real least, Real most) {
    return Snapped(value, Min(Max(value, least), most));
}

/* Of a balance's sides and terms. `behind` is the size of the terms that those are left of, and
 * counts as far as its rounding. */
KERNEL Real GreatestTerm(Real left, Real right, Real size, Real behind) {
    const Real noise = Where(behind < INFINITE, 1e-11 / 1e-6 * behind, all(0));
    return Fmax(Fmax(Abs(left), Abs(right)), Fmax(size, noise));
}

INLINE Real Misfit(Real gap, Real size) { return gap / (size + 1e-300); }

INLINE Mask Unbalanced(Real misfit) { return ~(misfit <= 1e-6); }
