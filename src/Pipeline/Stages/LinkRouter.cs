using X2Stream.Aggregate;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Links;
using X2Stream.Aggregate.Storage;
using X2Stream.Decode;
using X2Stream.Decode.Readers;
using X2Stream.Ingest.Messages;

namespace X2Stream.Pipeline.Stages;

/// <summary>
/// Gives each item to the shard of its link. Behind a gateway, both legs of a link must meet in one shard.
/// </summary>
internal sealed class LinkRouter(AnalysisSettings settings, int shards)
{
    private readonly PerContext _context = new();
    private short[] _shardByAssociation = [];
    private bool _hasGateway;

    public void Route(Round round, MessageBatch batch, int first, int end)
    {
        ReadOnlySpan<FeedItem> items = batch.Items;
        for (int index = first; index < end; index++)
        {
            ref readonly FeedItem item = ref items[index];
            if (item.Kind == FeedItemKind.Seen)
            {
                Growth.Ensure(ref _shardByAssociation, item.Association + 1);
                _shardByAssociation[item.Association] = (short)ShardOf(Link.IdOf(batch.Payload(item)));
            }

            int shard = _shardByAssociation[item.Association];
            if (item.Kind == FeedItemKind.Message && item.Head == Wrapper.Head)
            {
                shard = ShardBehindGateway(batch.Payload(item)) ?? shard;
            }
            else if (_hasGateway && item.Kind is FeedItemKind.Aborted or FeedItemKind.ShutDown or FeedItemKind.Missed
                or FeedItemKind.Forgotten)
            {
                TellOthers(round, index, shard);
            }

            round.Items[shard].Add(index);
        }
    }

    public void Transfer(StateTransfer state)
    {
        state.Array(ref _shardByAssociation);
        state.Value(ref _hasGateway);
    }

    private int ShardOf(long link) => new EnbGroup(link).ShardOf(shards);

    private int? ShardBehindGateway(ReadOnlySpan<byte> pdu)
    {
        _hasGateway = true;
        var wrapper = Wrapper.Read(pdu, _context, settings.Bindings, unknown: null);
        return wrapper.NamesLink ? ShardOf(Link.IdOf(wrapper.Source, wrapper.Target)) : null;
    }

    private void TellOthers(Round round, int index, int owner)
    {
        for (int shard = 0; shard < shards; shard++)
        {
            if (shard != owner)
            {
                round.Items[shard].Add(~index);
            }
        }
    }
}
