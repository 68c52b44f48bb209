using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>What two cells share, and the cells that list them so.</summary>
internal sealed class SharedPci
{
    public int Pci, Earfcn;
    public List<CellId> Witnesses = [];
}

/// <summary>A rule that holds for two cells while some cell knows them by one PCI on one carrier.</summary>
internal abstract class PciRule(FindingKind kind) : Rule(kind)
{
    private const int PairBytes = 300;

    public override long? Pause => ConfigurationPause;

    public override IEnumerable<EventKind> Events => [EventKind.PciClash];

    public override void Observe(Review review, in Event told)
    {
        ref readonly PciClashEvent clash = ref told.Body<PciClashEvent>();
        if (!Concerns(isOwn: clash.Witness == clash.Pair.Cell || clash.Witness == clash.Pair.OtherCell))
        {
            return;
        }

        // The eNB stage has admitted it, and will not tell of it again.
        Dictionary<Subject, SharedPci> pairs = PartOf(review.State.Pcis);
        SharedPci shared = pairs[clash.Pair] = pairs.GetValueOrDefault(clash.Pair) ?? new SharedPci();
        shared.Witnesses.Remove(clash.Witness);
        if (!clash.Ends)
        {
            (shared.Pci, shared.Earfcn) = (clash.Pci, clash.Earfcn);
            shared.Witnesses.Add(clash.Witness);
        }
    }

    public override void Judge(Review review)
    {
        Dictionary<Subject, SharedPci> pairs = PartOf(review.State.Pcis);
        foreach ((Subject pair, SharedPci shared) in pairs)
        {
            if (shared.Witnesses.Count == 0)
            {
                pairs.Remove(pair);
            }
            else
            {
                review.Holds(this, pair, review.Time - review.Period);
            }
        }
    }

    public override Description Describe(Review review, Finding finding)
    {
        Subject pair = finding.Key.Subject;
        return Describe(review, $"{review.NameOf(pair.Cell)} and {review.NameOf(pair.OtherCell)}", pair,
            PartOf(review.State.Pcis)[pair]);
    }

    public override long BytesIn(FindingsState state) =>
        (long)(state.Pcis.GetValueOrDefault(Name)?.Count ?? 0) * PairBytes;

    /// <param name="isOwn">The cell that lists is one of the two.</param>
    protected abstract bool Concerns(bool isOwn);

    protected abstract Description Describe(Review review, string both, Subject pair, SharedPci shared);
}
