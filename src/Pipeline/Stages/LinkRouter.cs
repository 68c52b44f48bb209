using X2Stream.Aggregate;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Links;
using X2Stream.Decode;
using X2Stream.Decode.Readers;
using X2Stream.Ingest.Messages;

namespace X2Stream.Pipeline.Stages;

/// <summary>
/// Gives each item to the shard of its link. Behind a gateway, both legs of a link must meet in one shard.
/// </summary>
internal sealed class LinkRouter(AnalysisSettings settings, int shards, LinkRouterState state)
{
    private readonly PerContext _context = new();

    public void Route(MicroBatch work, MessageBatch batch, int first, int end)
    {
        ReadOnlySpan<FeedItem> items = batch.Items;
        for (int index = first; index < end; index++)
        {
            ref readonly FeedItem item = ref items[index];
            if (item.Kind == FeedItemKind.Seen)
            {
                Growth.Ensure(ref state.ShardByAssociation, item.Association + 1);
                state.ShardByAssociation[item.Association] = (short)ShardOf(Link.IdOf(batch.Payload(item)));
            }

            // A trace names no link, and the same handover may be in any other trace.
            int shard = item.Kind == FeedItemKind.Traced ? 0 : state.ShardByAssociation[item.Association];
            if (item.Kind == FeedItemKind.Message && item.Head == Wrapper.Head)
            {
                shard = ShardBehindGateway(batch.Payload(item)) ?? shard;
            }
            else if (item.Kind is FeedItemKind.Aborted or FeedItemKind.ShutDown or FeedItemKind.Missed
                or FeedItemKind.Forgotten or FeedItemKind.TwoWay)
            {
                TellOthers(work, index, shard);
            }

            work.Items[shard].Add(index);
        }
    }

    private int ShardOf(long link) => new EnbGroup(link).ShardOf(shards);

    private int? ShardBehindGateway(ReadOnlySpan<byte> pdu)
    {
        var wrapper = Wrapper.Read(pdu, _context, settings.Bindings, unknown: null);
        return wrapper.NamesLink ? ShardOf(Link.IdOf(wrapper.Source, wrapper.Target)) : null;
    }

    private void TellOthers(MicroBatch work, int index, int owner)
    {
        for (int shard = 0; shard < shards; shard++)
        {
            if (shard != owner)
            {
                work.Items[shard].Add(~index);
            }
        }
    }
}
