namespace X2Stream.Dashboard.Storage;

/// <summary>
/// What an entry is about: one or two cells or nodes by their codes, and a small number of its ledger's.
/// </summary>
internal readonly record struct Key(long A, long B = 0, int Tag = 0) : IComparable<Key>
{
    public int CompareTo(Key other) => (A, B, Tag).CompareTo((other.A, other.B, other.Tag));

    // Codes differ in a few low bits, which the default hash of a record lets collide.
    public override int GetHashCode() =>
        (int)((((ulong)A * 0x9E3779B97F4A7C15) + ((ulong)B * 0xC2B2AE3D27D4EB4F) + ((ulong)Tag << 32)) >> 32);
}

/// <summary>
/// One kind of entry. Every entry is a key, some counts and perhaps a sparse vector, all of which add up over time. So
/// one piece of code merges windows and answers questions for every table.
/// </summary>
/// <param name="Number">Its place in <see cref="All"/>.</param>
/// <param name="Name">Its name in the API.</param>
/// <param name="Fields">The names of its counts.</param>
/// <param name="Maxima">How many of the last counts keep their maximum, not their sum.</param>
internal sealed record Ledger(int Number, string Name, string[] Fields, int Maxima = 0)
{
    public const int Attempts = 0, Completed = 2;
    public const int ObservedMs = 0, ObservedPrbMs = 1, FlaggedPrbMs = 2, Prbs = 3;

    /// <summary>The key is the source and the target cell.</summary>
    public static readonly Ledger Handovers = new(0, "handovers", ["attempts", "prepared", "completed", "ping_pongs"]);

    /// <summary>The key is the eNB, tagged with the direction.</summary>
    public static readonly Ledger Enbs = new(1, "enb", ["attempts", "prepared", "completed"]);

    /// <summary>The key is the anchor cell.</summary>
    public static readonly Ledger Endc = new(2, "endc", ["attempts", "prepared", "completed"]);

    /// <summary>The key is the source and the target cell, tagged with a <see cref="FailureReason"/>.</summary>
    public static readonly Ledger Causes = new(3, "causes", ["count"]);

    /// <summary>
    /// The key is the source cell, tagged 0 for preparation and 1 for execution. The vector is a histogram.
    /// </summary>
    public static readonly Ledger Latency = new(4, "latency", []);

    /// <summary>
    /// The key is the cell and the target cell, tagged with the indicator. The vector is the change in flagged time
    /// from each PRB to the next; see <see cref="PrbPacking"/>.
    /// </summary>
    public static readonly Ledger Interference =
        new(5, "interference", ["observed_ms", "observed_prb_ms", "flagged_prb_ms", "prbs"], Maxima: 1);

    /// <summary>The key is the cell. A sum is the mean in percent times its reports.</summary>
    public static readonly Ledger Load = new(
        6, "load", ["dl_reports", "dl_prb_sum", "ul_reports", "ul_prb_sum", "dl_prb_max", "ul_prb_max"], Maxima: 2);

    public static readonly Ledger[] All = [Handovers, Enbs, Endc, Causes, Latency, Interference, Load];
}
