using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using X2Stream.Decode.Readers;

namespace X2Stream.Aggregate.Links;

/// <summary>A message by its link's ID plus its sender's side, and a hash of its bytes.</summary>
internal readonly record struct GatewayMessage(long LinkAndSide, long Hash);

/// <summary>How often each leg has shown a message.</summary>
internal struct Sightings
{
    public long LastTime;
    public InlineArray4<int> ByLeg;
    public int Most;
}

internal sealed class GatewayState
{
    /// <summary>Two generations of messages, of which the newer ends at <see cref="RecentEnd"/>.</summary>
    public FlatMap<GatewayMessage, Sightings> Recent = new(), Older = new();
    public long RecentEnd = long.MinValue;

    /// <summary>For each association of any shard, whether the probe has seen a packet from each side.</summary>
    public bool[] IsTwoWay = [];

    /// <summary>For each association, its links as twice their number plus the flip of their sides.</summary>
    public Dictionary<int, List<int>> LinksByLeg { get; init; } = [];
}

/// <summary>
/// The links behind X2 gateways, the associations that carry them, and the messages seen on more than one.
/// </summary>
internal sealed class Gateways
{
    private const int MostLegs = 4;

    /// <summary>A gateway passes a message on well within this.</summary>
    private const long Transit = 2 * AnalysisSettings.Second;

    private readonly LinkContext _context;
    private readonly GatewayState _state;

    public Gateways(LinkContext context, GatewayState state)
    {
        (_context, _state) = (context, state);
        context.Memory.Account.Track(state.Recent, state.Older);
    }

    public ReadOnlySpan<int> LinksOn(int association) =>
        CollectionsMarshal.AsSpan(_state.LinksByLeg.GetValueOrDefault(association));

    /// <summary>The number of the link that the RNL Header names, or -1 where there is no room for it.</summary>
    public int LinkOf(in Wrapper wrapper, int association)
    {
        LinkTable links = _context.Links;
        int number = links.Find(Link.IdOf(wrapper.Source, wrapper.Target));
        if (number < 0 && !links.HasRoomForUnanswered)
        {
            return -1;
        }

        if (number < 0 || _context.Now - links[number].LastSeen > LinkTable.GatewayIdleLimit)
        {
            if (number >= 0)
            {
                Unlist(number);
            }

            ref Link fresh = ref links.Renew(Link.IdOf(wrapper.Source, wrapper.Target));
            (number, fresh.IsBehindGateway) = (fresh.Number, true);
            _context.Declare(ref fresh, wrapper.Side, wrapper.Source);
            _context.Declare(ref fresh, wrapper.Side ^ 1, wrapper.Target);
        }

        links[number].LastSeen = _context.Now;
        links[number].IsTwoWay |= association < _state.IsTwoWay.Length && _state.IsTwoWay[association];
        return number;
    }

    /// <summary>
    /// Notes the leg, and says whether another leg has shown the message already. Equal messages are counted by leg, so
    /// that one which an eNB really sends twice is kept.
    /// </summary>
    public bool IsSecondLeg(in Link link, in Wrapper wrapper, int association, int side)
    {
        int leg = LegOf(link, new GatewayLeg(association, side ^ wrapper.Side));
        Age();
        var sent = new GatewayMessage(link.Id ^ wrapper.Side, Hashing.Of(wrapper.Content));
        int entry = _state.Recent.Find(sent);
        if (entry < 0)
        {
            if (!_context.Memory.Admits(_state.Recent, link.Origin, Counter.GatewayMemoryLimit))
            {
                return false;
            }

            entry = _state.Recent.Add(sent);
            _state.Recent[entry].Value =
                _state.Older.Find(sent) is >= 0 and var earlier ? _state.Older[earlier].Value : default;
        }

        ref Sightings seen = ref _state.Recent[entry].Value;
        if (_context.Now - seen.LastTime > Transit)
        {
            seen = default;
        }

        seen.LastTime = _context.Now;
        bool repeated = ++seen.ByLeg[leg] <= seen.Most;
        seen.Most = Math.Max(seen.Most, seen.ByLeg[leg]);
        return repeated;
    }

    public void NoteTwoWay(int association)
    {
        if (association >= _state.IsTwoWay.Length)
        {
            Array.Resize(ref _state.IsTwoWay, 2 * (association + 1));
        }

        _state.IsTwoWay[association] = true;
        foreach (int carried in LinksOn(association))
        {
            _context.Links[carried / 2].IsTwoWay = true;
        }
    }

    /// <summary>The association is gone, and its number may be given to another.</summary>
    public void Forget(int association)
    {
        foreach (int carried in LinksOn(association))
        {
            foreach (ref GatewayLeg leg in _context.Links.DetailsOf(_context.Links[carried / 2]).Legs.AsSpan())
            {
                leg = leg.Association == association ? new GatewayLeg(-1, 0) : leg;
            }
        }

        _state.LinksByLeg.Remove(association);
        if (association < _state.IsTwoWay.Length)
        {
            _state.IsTwoWay[association] = false;
        }
    }

    /// <summary>Takes the link off its associations.</summary>
    public void Unlist(int link)
    {
        foreach (GatewayLeg leg in _context.Links.FindDetails(_context.Links[link])?.Legs ?? [])
        {
            Unlist(link, leg);
        }
    }

    private void Unlist(int link, GatewayLeg leg) =>
        _state.LinksByLeg.GetValueOrDefault(leg.Association)?.Remove((2 * link) + leg.Flip);

    private int LegOf(in Link link, GatewayLeg leg)
    {
        LinkDetails details = _context.Links.DetailsOf(link);
        int index = details.Legs.AsSpan().IndexOf(leg);
        if (index < 0)
        {
            index = details.Legs.AsSpan().IndexOf(new GatewayLeg(-1, 0));
            if (index < 0 && details.Legs.Length < MostLegs)
            {
                index = details.Legs.Length;
                Array.Resize(ref details.Legs, index + 1);
            }
            else if (index < 0)
            {
                index = details.NextLegToReplace++ % MostLegs;
                Unlist(link.Number, details.Legs[index]);
            }

            details.Legs[index] = leg;
            (CollectionsMarshal.GetValueRefOrAddDefault(_state.LinksByLeg, leg.Association, out _) ??= []).Add(
                (2 * link.Number) + leg.Flip);
        }

        return index;
    }

    private void Age()
    {
        if (_context.Now >= _state.RecentEnd)
        {
            (_state.Older, _state.Recent) = (_state.Recent, _state.Older);
            _state.Recent.Clear();
            _state.RecentEnd = _context.Now + Transit;
        }
    }
}
