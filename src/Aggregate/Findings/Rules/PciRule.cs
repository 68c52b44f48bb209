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

    public override void Judge(Review review)
    {
        Dictionary<Subject, SharedPci> pairs = PartOf(review.State.Pcis);
        foreach (ref readonly ObservationEvent clash in review.Observations(Signal.PciClash))
        {
            if (!Concerns(isOwn: clash.Witness == clash.Subject.Cell || clash.Witness == clash.Subject.OtherCell))
            {
                continue;
            }

            // The eNB stage has admitted it, and will not tell of it again.
            SharedPci shared = pairs[clash.Subject] = pairs.GetValueOrDefault(clash.Subject) ?? new SharedPci();
            shared.Witnesses.Remove(clash.Witness);
            if (!clash.Ends)
            {
                (shared.Pci, shared.Earfcn) = ((int)clash.Detail, (int)(clash.Detail >> 32));
                shared.Witnesses.Add(clash.Witness);
            }
        }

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
