using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Findings;

/// <summary>
/// Watches for peers that keep losing their link. It goes by route, since a new association may have new ports.
/// </summary>
internal sealed class FlappingLinks(Counters counters, Verdicts verdicts, Names names)
{
    // Both peers may send a set-up or reset request for one restart, so it takes more of those.
    private const int Limit = 1_000_000, FewestDowns = 3, FewestRequests = 5;

    private readonly FlatMap<long, Trend> _routes = new();

    public bool IsEmpty => _routes.Count == 0;

    public void Add(in LinkWindowEvent link)
    {
        if (link.Traffic is { Downs: 0, Setups: 0, Resets: 0 })
        {
            return;
        }

        if (_routes.Count >= Limit && _routes.Find(link.Route) < 0)
        {
            counters[Counter.TrendLimit]++;
            return;
        }

        ref Trend trend = ref _routes.GetOrAdd(link.Route);
        if (!trend.IsOpen && (IsStranger(link.Peers[0], trend.Peers) || IsStranger(link.Peers[1], trend.Peers)))
        {
            // Several eNBs may share an address, behind NAT or on one host, and each sets up once.
            trend = default;
        }

        trend.Downs.Add(link.Traffic.Downs);
        trend.Requests.Add(link.Traffic.Setups + link.Traffic.Resets);
        if (link.Peers[0] != default || link.Peers[1] != default)
        {
            trend.Peers = link.Peers;
        }
    }

    public void Review(in Window window)
    {
        foreach (ref var entry in _routes)
        {
            ref Trend trend = ref entry.Value;
            int downs = trend.Downs.Sum(), requests = trend.Requests.Sum();
            if (!trend.IsOpen && (downs >= FewestDowns || requests >= FewestRequests))
            {
                trend.IsOpen = true;
                verdicts.Send(window, new VerdictEvent
                {
                    Begins = true,
                    Finding = FindingKind.FlappingLink,
                    Subject = entry.Key,
                    Enb = names.NodeOf(trend.Peers[0]),
                    OtherEnb = names.NodeOf(trend.Peers[1]),
                    Count = downs,
                    Total = requests,
                    Span = verdicts.SpanOf(Horizon.Periods),
                });
            }

            trend.Downs.Shift();
            trend.Requests.Shift();
            if (downs + requests == 0)
            {
                if (trend.IsOpen)
                {
                    verdicts.End(window, FindingKind.FlappingLink, default, subject: entry.Key);
                }

                _routes.Remove(entry.Key);
            }
        }
    }

    public void Transfer(StateTransfer state) => _routes.Transfer(state);

    private static bool IsStranger(in Peer peer, in BySide<Peer> known) =>
        !peer.Declared.IsNone && peer.Declared != known[0].Declared && peer.Declared != known[1].Declared
        && !(known[0].Declared.IsNone || known[1].Declared.IsNone);

    private struct Trend
    {
        public BySide<Peer> Peers;
        public Horizon Downs, Requests;
        public bool IsOpen;
    }
}
