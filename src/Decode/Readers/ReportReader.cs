using X2Stream.Decode.Values;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode.Readers;

/// <summary>Reads the cells of LOAD INFORMATION (9.1.2.1) and RESOURCE STATUS UPDATE (9.1.2.14).</summary>
internal sealed class ReportReader(Message message, UnknownIes unknown)
{
    private const int FddSubframes = 40, AssociatedSubframes = 5;

    private readonly InterferenceReports _reports = message.Interference;

    public void Read(in IeField ie)
    {
        switch (ie.Id)
        {
            case IeId.CellInformation: ReadInterference(ie.Value); break;
            case IeId.CellMeasurementResult: ReadLoads(ie.Value); break;
        }
    }

    private void ReadInterference(PerReader value)
    {
        _reports.Clear();
        foreach (ref readonly IeField item in CellInformationList.From(value))
        {
            if (item.Id == IeId.CellInformationItem)
            {
                // Filled in place, since From would copy the view and clear room for the copy.
                CellInformationItem cell = default;
                PerReader reader = item.Value;
                cell.Fill(ref reader);
                ReadCell(cell);
            }
            else
            {
                unknown.Note(item);
            }
        }
    }

    private void ReadLoads(PerReader value)
    {
        message.Loads.Clear();
        foreach (ref readonly IeField item in CellMeasurementResultList.From(value))
        {
            if (item.Id == IeId.CellMeasurementResultItem)
            {
                CellMeasurementResultItem cell = default;
                PerReader reader = item.Value;
                cell.Fill(ref reader);
                message.Loads.Add(LoadOf(cell));
            }
            else
            {
                unknown.Note(item);
            }
        }
    }

    private static byte Prbs(int count) => (byte)Math.Min(count, PrbMask.MaxPrbs);

    private static byte Index(RNTPThreshold threshold) => (byte)Math.Min((uint)threshold, byte.MaxValue);

    /// <summary>A fixed BIT STRING, which the codec gives with its first bit highest.</summary>
    private static PrbMask MaskOf(ulong bits, int length)
    {
        PrbMask mask = default;
        for (int i = 0; i < length; i++)
        {
            mask = ((bits >> (length - 1 - i)) & 1) != 0 ? mask.With(i) : mask;
        }

        return mask;
    }

    /// <summary>A level of a later release has no place on the scale.</summary>
    private static LoadReading Levels(bool present, LoadIndicator down, LoadIndicator up) =>
        new(present && down <= LoadIndicator.OverLoad && up <= LoadIndicator.OverLoad, (byte)down, (byte)up);

    private void ReadCell(in CellInformationItem item)
    {
        CellId cell = ValueOf.Cell(item.CellID);
        int first = _reports.Indicators.Count;
        if (item.HasUlInterferenceOverloadIndication)
        {
            AddOverload(item.UlInterferenceOverloadIndication, HeldIndicator.OverloadHigh, 0);
        }

        if (item.HasUlHighInterferenceIndicationInfo)
        {
            foreach (ULHighInterferenceIndicationInfoItem hii in item.UlHighInterferenceIndicationInfo)
            {
                _reports.Indicators.Add(new IndicatorReport
                {
                    Indicator = HeldIndicator.Hii,
                    Target = ValueOf.Cell(hii.TargetCellID),
                    Flags = PrbUnpacking.Flags(hii.UlInterferenceindication),
                    Prbs = Prbs(hii.UlInterferenceindication.Length),
                });
            }
        }

        if (item.HasRelativeNarrowbandTxPower)
        {
            AddRntp(cell, item.RelativeNarrowbandTxPower);
        }

        if (item.HasIEExtensions)
        {
            ReadExtensions(cell, item.IEExtensions);
        }

        _reports.Cells.Add((cell, _reports.Indicators.Count - first));
    }

    private void ReadExtensions(CellId cell, in IeList extensions)
    {
        foreach (IeField extension in extensions)
        {
            unknown.NoteIfOutside(CellInformationItemExtIEs.Set, extension);
            if (extension.Id == IeId.ABSInformation)
            {
                AddAbs(cell, ABSInformation.From(extension.Value));
            }
            else if (extension.Id == IeId.InvokeIndication)
            {
                uint asked = (uint)InvokeIndicationCodec.From(extension.Value);
                _reports.Invocations.Add((cell, (Invoked)Math.Min(asked, (uint)Invoked.Other)));
            }
            else if (extension.Id == IeId.ExtendedULInterferenceOverloadInfo)
            {
                var info = ExtendedULInterferenceOverloadInfo.From(extension.Value);
                byte subframes = (byte)MaskOf(info.AssociatedSubframes, AssociatedSubframes).Low;
                AddOverload(
                    info.ExtendedUlInterferenceOverloadIndication, HeldIndicator.ExtendedOverloadHigh, subframes);
            }
        }
    }

    private void AddOverload(in ULInterferenceOverloadIndication levels, HeldIndicator highIndicator, byte subframes)
    {
        (PrbMask high, PrbMask medium) = levels.Packed.Length > 0
            ? PrbUnpacking.Levels(levels.Packed, levels.Count)
            : default;
        if (levels.Packed.Length == 0)
        {
            int prb = 0;
            foreach (ULInterferenceOverloadIndicationItem level in levels)
            {
                high = level == ULInterferenceOverloadIndicationItem.HighInterference ? high.With(prb) : high;
                medium = level == ULInterferenceOverloadIndicationItem.MediumInterference ? medium.With(prb) : medium;
                prb++;
            }
        }

        var report = new IndicatorReport
        {
            Indicator = highIndicator,
            Flags = high,
            Prbs = Prbs(levels.Count),
            Subframes = subframes,
        };
        _reports.Indicators.Add(report);
        _reports.Indicators.Add(report with { Indicator = highIndicator + 1, Flags = medium });
    }

    /// <summary>An Enhanced RNTP voids the bitmap beside it (9.2.19).</summary>
    private void AddRntp(CellId cell, in RelativeNarrowbandTxPower rntp)
    {
        var plain = new IndicatorReport { Indicator = HeldIndicator.Rntp, Threshold = Index(rntp.RNTPThreshold) };
        if (rntp.HasIEExtensions && unknown.TryFind(
            rntp.IEExtensions, RelativeNarrowbandTxPowerExtIEs.Set, IeId.EnhancedRNTP, out PerReader value))
        {
            var enhanced = EnhancedRNTP.From(value);
            BitSpan bitmap = enhanced.EnhancedRNTPBitmap;
            _reports.Indicators.Add(plain);
            _reports.EnhancedRntps.Add(new EnhancedRntpReport(
                cell, bitmap.Length, Prbs(rntp.RNTPPerPRB.Length), plain.Threshold,
                    Index(enhanced.RNTPHighPowerThreshold)));
            for (int bit = 0; bit < bitmap.Length; bit += 8)
            {
                int count = Math.Min(8, bitmap.Length - bit);
                _reports.Bitmaps.Add((byte)(bitmap.Read(bit, count) << (8 - count)));
            }
        }
        else
        {
            _reports.Indicators.Add(
                plain with { Flags = PrbUnpacking.Flags(rntp.RNTPPerPRB), Prbs = Prbs(rntp.RNTPPerPRB.Length) });
        }
    }

    private void AddAbs(CellId cell, in ABSInformation abs)
    {
        switch (abs.Kind)
        {
            case ABSInformationKind.Fdd:
                _reports.AbsPatterns.Add(new AbsPattern(
                    cell, MaskOf(abs.Fdd.AbsPatternInfo, FddSubframes), MaskOf(abs.Fdd.MeasurementSubset, FddSubframes),
                    FddSubframes, FddSubframes, AbsMode.Fdd));
                break;
            case ABSInformationKind.Tdd:
                _reports.AbsPatterns.Add(new AbsPattern(
                    cell, PrbUnpacking.Flags(abs.Tdd.AbsPatternInfo), PrbUnpacking.Flags(abs.Tdd.MeasurementSubset),
                    Prbs(abs.Tdd.AbsPatternInfo.Length), Prbs(abs.Tdd.MeasurementSubset.Length), AbsMode.Tdd));
                break;
            case ABSInformationKind.AbsInactive:
                _reports.AbsPatterns.Add(new AbsPattern { Cell = cell, Mode = AbsMode.Inactive });
                break;
        }
    }

    private LoadReport LoadOf(in CellMeasurementResultItem item)
    {
        var load = new LoadReport
        {
            Cell = ValueOf.Cell(item.CellID),
            Prb = new(item.HasRadioResourceStatus, (byte)item.RadioResourceStatus.DLTotalPRBUsage,
                (byte)item.RadioResourceStatus.ULTotalPRBUsage),
            Hardware = Levels(item.HasHWLoadIndicator, item.HWLoadIndicator.DLHWLoadIndicator,
                item.HWLoadIndicator.ULHWLoadIndicator),
            Transport = Levels(item.HasS1TNLLoadIndicator, item.S1TNLLoadIndicator.DLS1TNLLoadIndicator,
                item.S1TNLLoadIndicator.ULS1TNLLoadIndicator),
        };
        if (item.HasIEExtensions)
        {
            ReadExtensions(ref load, item.IEExtensions);
        }

        return load;
    }

    private void ReadExtensions(ref LoadReport load, in IeList extensions)
    {
        foreach (IeField extension in extensions)
        {
            unknown.NoteIfOutside(CellMeasurementResultItemExtIEs.Set, extension);
            if (extension.Id == IeId.CompositeAvailableCapacityGroup)
            {
                var group = CompositeAvailableCapacityGroup.From(extension.Value);
                load.Capacity = new(true, (byte)group.DLCompositeAvailableCapacity.CapacityValue,
                    (byte)group.ULCompositeAvailableCapacity.CapacityValue);
            }
            else if (extension.Id == IeId.ABSStatus)
            {
                load.AbsUsage = new(true, (byte)ABSStatus.From(extension.Value).DLABSStatus, 0);
            }
        }
    }
}
