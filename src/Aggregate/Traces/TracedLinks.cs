using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Traces;

/// <summary>
/// A trace shows no link, so its messages are given made-up ones. Their IDs are below -1, and no real link's is.
/// </summary>
internal static class TracedLinks
{
    private const long Copy = long.MinValue | 1;

    /// <param name="hash">What keeps the link apart from the others.</param>
    /// <param name="isCopy">The trace of the other eNB has shown its attempt first.</param>
    public static long IdOf(long hash, bool isCopy = false) => (hash & ~3L) | (isCopy ? Copy : long.MinValue);

    public static bool Has(long link) => link < -1;

    /// <summary>Such a link matches messages as any does, but its events are not sent.</summary>
    public static bool IsCopy(long link) => (link & Copy) == Copy && link != -1;

    extension(Origin origin)
    {
        /// <summary>The event comes from a trace, whose end or absence says nothing of the network.</summary>
        public bool IsTraced => Has(origin.Link);
    }
}
