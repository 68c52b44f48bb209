using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using X2Stream.Aggregate.Storage;
using X2Stream.Decode.Readers;

namespace X2Stream.Aggregate.Links;

/// <summary>
/// The links behind X2 gateways, the associations that carry them, and the messages seen on more than one.
/// </summary>
internal sealed class Gateways(LinkContext context)
{
    private const int LinkLimit = 1_000_000, FreeLinks = 100_000, LinksPerAssociation = 50_000, MostLegs = 4,
        RecentLimit = 500_000;

    /// <summary>A gateway passes a message on well within this.</summary>
    private const long Transit = 2 * AnalysisSettings.Second;

    // For each association, its links as twice their number plus the flip of their sides.
    private readonly Dictionary<int, List<int>> _linksByLeg = [];
    private FlatMap<Sent, Sightings> _recent = new(), _older = new();
    private long _recentEnd = long.MinValue;

    /// <summary>The links begun, less what answered ones have earned, as in <see cref="Admission"/>.</summary>
    private int _unanswered;

    public ReadOnlySpan<int> LinksOn(int association) =>
        CollectionsMarshal.AsSpan(_linksByLeg.GetValueOrDefault(association));

    /// <summary>The number of the link that the RNL Header names, or -1 where there is no room for it.</summary>
    public int LinkOf(in Wrapper wrapper, int association)
    {
        LinkTable links = context.Links;
        int number = links.Find(Link.IdOf(wrapper.Source, wrapper.Target));
        _unanswered = Math.Min(_unanswered, links.Count);
        if (number < 0 && (links.Count >= LinkLimit || _unanswered >= FreeLinks
            || (links.Count >= FreeLinks && LinksOn(association).Length >= LinksPerAssociation)))
        {
            return -1;
        }

        _unanswered += number < 0 ? 1 : 0;

        if (number < 0 || context.Now - links[number].LastSeen > LinkTable.GatewayIdleLimit)
        {
            if (number >= 0)
            {
                Unlist(number);
            }

            ref Link fresh = ref links.Renew(Link.IdOf(wrapper.Source, wrapper.Target));
            (number, fresh.IsBehindGateway) = (fresh.Number, true);
            context.Declare(ref fresh, wrapper.Side, wrapper.Source);
            context.Declare(ref fresh, wrapper.Side ^ 1, wrapper.Target);
        }

        links[number].LastSeen = context.Now;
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
        var sent = new Sent(link.Id ^ wrapper.Side, Hashing.Of(wrapper.Content));
        int entry = _recent.Find(sent);
        if (entry < 0)
        {
            if (_recent.Count >= RecentLimit)
            {
                context.Counters[Counter.GatewayMemoryLimit]++;
                return false;
            }

            entry = _recent.Add(sent);
            _recent[entry].Value = _older.Find(sent) is >= 0 and var earlier ? _older[earlier].Value : default;
        }

        ref Sightings seen = ref _recent[entry].Value;
        if (context.Now - seen.LastTime > Transit)
        {
            seen = default;
        }

        seen.LastTime = context.Now;
        bool repeated = ++seen.ByLeg[leg] <= seen.Most;
        seen.Most = Math.Max(seen.Most, seen.ByLeg[leg]);
        return repeated;
    }

    /// <summary>A link's second side has spoken.</summary>
    public void NoteAnswered() =>
        _unanswered = Math.Max(-LinkLimit, _unanswered - 1 - Admission.UnansweredForEachAnswered);

    /// <summary>The association is gone, and its number may be given to another.</summary>
    public void Forget(int association)
    {
        foreach (int carried in LinksOn(association))
        {
            foreach (ref GatewayLeg leg in context.Links.DetailsOf(context.Links[carried / 2]).Legs.AsSpan())
            {
                leg = leg.Association == association ? new GatewayLeg(-1, 0) : leg;
            }
        }

        _linksByLeg.Remove(association);
    }

    /// <summary>Takes the link off its associations.</summary>
    public void Unlist(int link)
    {
        foreach (GatewayLeg leg in context.Links.FindDetails(context.Links[link])?.Legs ?? [])
        {
            Unlist(link, leg);
        }
    }

    public void Transfer(StateTransfer state)
    {
        state.Objects(_linksByLeg, state.List);
        _recent.Transfer(state);
        _older.Transfer(state);
        state.Value(ref _recentEnd);
    }

    private void Unlist(int link, GatewayLeg leg) =>
        _linksByLeg.GetValueOrDefault(leg.Association)?.Remove((2 * link) + leg.Flip);

    private int LegOf(in Link link, GatewayLeg leg)
    {
        LinkDetails details = context.Links.DetailsOf(link);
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
            (CollectionsMarshal.GetValueRefOrAddDefault(_linksByLeg, leg.Association, out _) ??= []).Add(
                (2 * link.Number) + leg.Flip);
        }

        return index;
    }

    private void Age()
    {
        if (context.Now >= _recentEnd)
        {
            (_older, _recent) = (_recent, _older);
            _recent.Clear();
            _recentEnd = context.Now + Transit;
        }
    }

    private readonly record struct Sent(long LinkAndSide, long Hash);

    private struct Sightings
    {
        public long LastTime;
        public InlineArray4<int> ByLeg;
        public int Most;
    }
}
