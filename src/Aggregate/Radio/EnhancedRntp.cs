using X2Stream.Aggregate.Events;

namespace X2Stream.Aggregate.Radio;

/// <summary>Folds the bitmap of an Enhanced RNTP (9.2.19), which has two bits for each PRB of each subframe.</summary>
internal static class EnhancedRntp
{
    private const int NoPromise = 0b11;

    /// <summary>
    /// Flags the PRBs without a promise in any subframe. A bitmap that fits no bandwidth gives no PRBs.
    /// </summary>
    /// <param name="reported">The event.</param>
    /// <param name="knownPrbs">
    /// The cell's bandwidth if a set-up gave it; else that of the plain bitmap is taken.
    /// </param>
    public static IndicatorReport Fold(in Event reported, int? knownPrbs)
    {
        EnhancedRntpReport rntp = reported.Body<EnhancedRntpEvent>().Report;
        ReadOnlySpan<byte> bitmap = reported.Tail<EnhancedRntpEvent, byte>();
        var report = new IndicatorReport
        {
            Indicator = HeldIndicator.EnhancedRntp,
            Threshold = rntp.Threshold,
            HighThreshold = rntp.HighThreshold,
        };
        int prbs = knownPrbs ?? rntp.PlainPrbs;
        if (prbs is > 0 and <= PrbMask.MaxPrbs && rntp.Bits % (2 * prbs) == 0)
        {
            report.Prbs = (byte)prbs;
            for (int pair = 0; pair < rntp.Bits / 2; pair++)
            {
                if (((bitmap[pair / 4] >> (6 - (2 * (pair % 4)))) & NoPromise) == NoPromise)
                {
                    report.Flags = report.Flags.With(pair % prbs);
                }
            }
        }

        return report;
    }
}
