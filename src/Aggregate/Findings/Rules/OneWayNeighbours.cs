using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Findings.Observing;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>A bit for each <see cref="Listing"/> that holds, and until when the relation counts as used.</summary>
internal record struct NeighbourFacts(int Listings, long CarriedUntil);

/// <summary>
/// A cell that another lists, and whose own list is known and leaves that one out. An eNB may tell each peer only a
/// part of its list, so a cell that hands over to the other is taken to list it.
/// </summary>
internal sealed class OneWayNeighbours() : Rule(FindingKind.OneWayNeighbour)
{
    /// <summary>The two cells do not state their lists at one instant.</summary>
    private const long Patience = 2 * AnalysisSettings.Minute;

    public override Severity Severity => Severity.Minor;

    public override long? Pause => ConfigurationPause;

    /// <summary>The neighbour lists have admitted it. A cell's own facts have no other cell.</summary>
    public static void Note(Review review, in ListingEvent listing, long time)
    {
        ref NeighbourFacts facts = ref review.State.Neighbours.GetOrAdd(new Relation(listing.Cell, listing.Other));
        if (listing.Fact == Listing.HandsOver)
        {
            facts.CarriedUntil = time + AttemptObserver.CarriedFor;
            return;
        }

        facts.Listings = listing.Holds ? facts.Listings | BitOf(listing.Fact) : facts.Listings & ~BitOf(listing.Fact);
    }

    public static int BitOf(Listing fact) => 1 << (int)fact;

    public override void Judge(Review review)
    {
        FlatMap<Relation, NeighbourFacts> pairs = review.State.Neighbours;
        foreach (ref var entry in pairs)
        {
            (CellId cell, CellId other) = entry.Key;
            if (entry.Value.CarriedUntil > review.Time)
            {
                continue;
            }

            if (entry.Value.Listings == 0)
            {
                pairs.Remove(entry.Key);
            }
            else if (entry.Value.Listings == BitOf(Listing.IsListedBy)
                && pairs.Find(new(cell, default)) is >= 0 and var own && pairs[own].Value.Listings != 0)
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

    public override long BytesIn(FindingsState state) => state.Neighbours.Bytes;
}
