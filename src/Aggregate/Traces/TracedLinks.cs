using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Traces;

/// <summary>
/// A trace shows no link, so its messages are given made-up ones. Their IDs are below -1, and no real link's is.
/// </summary>
internal static class TracedLinks
{
    public static long IdOf(long hash) => (hash | long.MinValue) & ~1L;

    public static bool Has(long link) => link < -1;

    extension(Origin origin)
    {
        /// <summary>The event comes from a trace, whose end or absence says nothing of the network.</summary>
        public bool IsTraced => Has(origin.Link);
    }
}
