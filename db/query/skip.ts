/** Leaves a condition out of a `where`, in which `undefined` is an error. */
export const skip: unique symbol = Symbol.for("weft.db.skip");
