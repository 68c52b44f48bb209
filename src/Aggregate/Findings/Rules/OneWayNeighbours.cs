using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Findings.Observing;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>
/// A cell that another lists, and whose own list is known and leaves that one out. An eNB may tell each peer only a
/// part of its list, so a cell that hands over to the other is taken to list it.
/// </summary>
internal sealed class OneWayNeighbours() : Rule(FindingKind.OneWayNeighbour)
{
    /// <summary>The two cells do not state their lists at one instant.</summary>
    private const long Patience = 2 * AnalysisSettings.Minute;

    private const int IsListedBy = 1 << (int)Listing.IsListedBy, Mutual = IsListedBy | (1 << (int)Listing.Lists);

    public override Severity Severity => Severity.Minor;

    public override long? Pause => ConfigurationPause;

    public override IEnumerable<EventKind> Events => [EventKind.Listing];

    /// <summary>The eNB stage has admitted it. A cell's own facts have no other cell.</summary>
    public override void Observe(Review review, in Event told)
    {
        ref readonly ListingEvent listing = ref told.Body<ListingEvent>();
        var pair = new Relation(listing.Cell, listing.Other);
        if (listing.Fact == Listing.HandsOver)
        {
            review.State.Carried.GetOrAdd(pair) = told.Time + RelationObserver.CarriedFor;
            return;
        }

        // A fact can end only where it held, so a pair without an entry was then mutual.
        ref int facts = ref review.State.Listings.GetOrAdd(pair);
        int fact = 1 << (int)listing.Fact;
        facts = listing.Holds ? facts | fact : (facts == 0 && !listing.Other.IsNone ? Mutual : facts) & ~fact;
        if (facts is 0 or Mutual)
        {
            review.State.Listings.Remove(pair);
        }
    }

    public override void Judge(Review review)
    {
        (FlatMap<Relation, int> listings, FlatMap<Relation, long> carried) =
            (review.State.Listings, review.State.Carried);
        foreach (ref var entry in carried)
        {
            if (entry.Value <= review.Time)
            {
                carried.Remove(entry.Key);
            }
        }

        foreach (ref var entry in listings)
        {
            (CellId cell, CellId other) = entry.Key;
            if (entry.Value == IsListedBy && listings.Find(new(cell, default)) >= 0 && carried.Find(entry.Key) < 0)
            {
                review.Holds(
                    this, Subject.Of(new Relation(other, cell)), review.Time - review.Period, patience: Patience);
            }
        }
    }

    public override Description Describe(Review review, Finding finding)
    {
        (CellId cell, CellId other) = (finding.Key.Subject.Cell, finding.Key.Subject.OtherCell);
        return new($"the one-way neighbour relation from {review.NameOf(cell)} to {review.NameOf(other)}",
            $"{review.NameOf(cell)} lists {review.NameOf(other)} as a neighbour, but is not listed in return.",
            "Add the way back, or remove the relation if no UE uses it.",
            new() { ["listed_by"] = cell.ToString(), ["not_listed_by"] = other.ToString() });
    }

    public override long BytesIn(FindingsState state) => state.Listings.Bytes + state.Carried.Bytes;
}
