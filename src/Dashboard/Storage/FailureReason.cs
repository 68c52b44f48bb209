using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Dashboard.Storage;

/// <summary>How an attempt failed, small enough to be the tag of a key.</summary>
internal readonly record struct FailureReason(int Tag)
{
    public Outcome Outcome => (Outcome)(Tag >> 17);

    public bool Conditional => (Tag & (1 << 16)) != 0;

    public Cause Cause => new((ushort)Tag);

    /// <summary>Takes the slots of a row. That of a null cause has no low bits, like no cause.</summary>
    public static FailureReason Of(long outcome, long conditional, long cause) =>
        new(((int)outcome << 17) | (conditional == 1 ? 1 << 16 : 0) | (ushort)cause);
}
