using System.Globalization;
using System.Text.RegularExpressions;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Topology;
using Field = X2Stream.Pipeline.Inventories.InventoryField;

namespace X2Stream.Pipeline.Inventories;

/// <summary>Reads one row as a cell. A wrong identity costs the row; any other wrong value costs only itself.</summary>
internal sealed partial class InventoryRow(InventoryHeader header, SheetRow row, Plmn? usualPlmn, Action<string> warn)
{
    private const int MaxPci = 503, MaxEarfcn = 262_143, MaxEci = (1 << CellId.EciBits) - 1;
    private const string RowLeftOut = "The row is left out.", ValueLeftOut = "The cell is kept without it.";

    // The countries whose MNCs have three digits, so that a spreadsheet's 10 was 010.
    private static readonly long[] ThreeDigitMncCountries =
    [
        302, 310, 311, 312, 313, 314, 315, 316, 334, 338, 342, 344, 346, 348, 354, 356, 358, 360, 365, 366, 376, 708,
        722, 732, 750,
    ];

    private static readonly Field[] CellFields = [Field.Ecgi, Field.Eci, Field.CellId, Field.Cell, Field.LocalCellId];

    /// <summary>The PLMN, where its MNC was taken to have three digits although the row shows fewer.</summary>
    public Plmn? WidenedPlmn { get; private set; }

    public InventoryCell? Read()
    {
        int? bits = ReadEnbIdBits();
        if (ReadCell(bits) is not { } cell)
        {
            return null;
        }

        double? latitude = ReadDegrees(Field.Latitude, "NS", 90), longitude = ReadDegrees(Field.Longitude, "EW", 180);
        if (Has(Field.Latitude) != Has(Field.Longitude))
        {
            Field given = Has(Field.Latitude) ? Field.Latitude : Field.Longitude;
            Wrong(given, "is half a position. Give both a latitude and a longitude", ValueLeftOut);
        }

        if (latitude is null || longitude is null)
        {
            latitude = longitude = null;
        }

        return new InventoryCell(
            cell, ReadName(), latitude, longitude, ReadPci(),
            (int?)ReadWhole(Field.Earfcn, "EARFCN", MaxEarfcn, ValueLeftOut), bits, ReadAzimuth(),
            ReadOptionalText(Field.Site), ReadOptionalText(Field.Region), ReadOptionalText(Field.Vendor));
    }

    private CellId? ReadCell(int? bits)
    {
        foreach (Field field in CellFields)
        {
            if (Triple().Match(Value(field)) is { Success: true, Groups: var parts })
            {
                return PlmnOf(parts[1].Value, parts[2].Value) is { } own
                    && SheetValues.Whole(parts[3].Value, MaxEci) is { } id
                    ? CellId.Eutran(own, (uint)id)
                    : NoCell(field, $"is no cell. Its ECI must be at most {MaxEci}");
            }
        }

        if (CellFields.Where(header.Has).ToArray() is [Field.Cell or Field.Ecgi] and [var only]
            && SheetValues.Whole(Value(only), MaxEci) is null)
        {
            return NoCell(only, "is no cell. Write MCC-MNC-ECI, as 001-01-105217");
        }

        return ReadPlmn() is { } plmn && ReadEci(bits) is { } eci ? CellId.Eutran(plmn, (uint)eci) : null;
    }

    private Plmn? ReadPlmn()
    {
        if (Triple().Match(Value(Field.EnbId)) is { Success: true, Groups: var enb })
        {
            return PlmnOf(enb[1].Value, enb[2].Value);
        }

        bool hasColumns = header.Has(Field.Plmn) || (header.Has(Field.Mcc) && header.Has(Field.Mnc));
        if (!hasColumns || (usualPlmn is not null && !Has(Field.Plmn) && !Has(Field.Mcc) && !Has(Field.Mnc)))
        {
            return usualPlmn ?? Inventory.NoPlmn;
        }

        if (header.Has(Field.Mcc) && header.Has(Field.Mnc) && !Has(Field.Plmn))
        {
            return ReadWhole(Field.Mcc, "MCC", 999, RowLeftOut, needed: true) is null
                || ReadWhole(Field.Mnc, "MNC", 999, RowLeftOut, needed: true) is null
                ? null
                : PlmnOf(Value(Field.Mcc), Value(Field.Mnc));
        }

        string text = Value(Field.Plmn);
        if (Pair().Match(text) is { Success: true, Groups: var parts })
        {
            return PlmnOf(parts[1].Value, parts[2].Value);
        }

        if (SheetValues.Whole(text, 999_999) is { } number and >= 100)
        {
            string digits = Digits(text, number).PadLeft(5, '0');
            if (digits.Length <= 6 && Plmn.TryParse(digits.AsSpan(0, 3), digits.AsSpan(3), out Plmn plmn))
            {
                return plmn;
            }
        }

        Wrong(Field.Plmn, "is no PLMN. Write MCC-MNC, as 001-01", RowLeftOut);
        return null;
    }

    // A spreadsheet that takes an MCC or MNC for a number drops its leading zeros.
    private Plmn? PlmnOf(string mccText, string mncText)
    {
        long mcc = SheetValues.Whole(mccText, 999)!.Value;
        string mnc = Digits(mncText, SheetValues.Whole(mncText, 999)!.Value);
        bool widened = ThreeDigitMncCountries.Contains(mcc) && mnc is [_] or [not '0', _];
        mnc = mnc.PadLeft(widened ? 3 : 2, '0');
        bool parsed = Plmn.TryParse(
            mcc.ToString("D3", CultureInfo.InvariantCulture), mnc.AsSpan(Math.Max(0, mnc.Length - 3)), out Plmn plmn);
        WidenedPlmn = widened ? plmn : null;
        return parsed ? plmn : null;
    }

    private long? ReadEci(int? bits)
    {
        if (Has(Field.Eci))
        {
            return ReadWhole(Field.Eci, "ECI", MaxEci, RowLeftOut);
        }

        // Some vendors' "local cell ID" is only an index, and the "cell ID" beside it is the one on the air.
        Field field = new[] { Field.CellId, Field.LocalCellId, Field.Cell, Field.Eci, Field.Ecgi }
            .OrderByDescending(candidate => SheetValues.Whole(Value(candidate), MaxEci) is not null).First(header.Has);
        if (ReadWhole(field, "cell ID", MaxEci, RowLeftOut, needed: true) is not { } number)
        {
            return null;
        }

        if (!header.Has(Field.EnbId) && field != Field.LocalCellId)
        {
            return number;
        }

        int localBits = CellId.EciBits - (bits ?? NodeId.MacroBits);
        if (bits is null && Has(Field.EnbIdBits))
        {
            Wrong(field, "gives no cell without the eNB ID's length", RowLeftOut);
        }
        else if (!Has(Field.EnbId) && field != Field.LocalCellId && number >> localBits != 0)
        {
            return number;
        }
        else if (!header.Has(Field.EnbId))
        {
            Wrong(field, "gives no cell by itself. Add the column enb_id", RowLeftOut);
        }
        else if (ReadEnbId(MaxEci >> localBits) is { } enb)
        {
            if (number >> localBits == 0 || number >> localBits == enb)
            {
                return (enb << localBits) | number;
            }

            string fix = $"Write a local cell ID from 0 to {(1 << localBits) - 1}, or the whole ECI";
            Wrong(field, $"is no cell of eNB {enb}. {fix}", RowLeftOut);
        }

        return null;
    }

    private long? ReadEnbId(long max) =>
        Triple().Match(Value(Field.EnbId)) is { Success: true } global
        && SheetValues.Whole(global.Groups[3].Value, max) is { } id
            ? id
            : ReadWhole(Field.EnbId, "eNB ID of its length", max, RowLeftOut, needed: true);

    private int? ReadEnbIdBits()
    {
        string text = string.Concat(Value(Field.EnbIdBits).ToLowerInvariant().Where(c => c is not (' ' or '-' or '_')));
        long? bits = text switch
        {
            "short" or "shortmacro" => NodeId.ShortMacroBits,
            "macro" => NodeId.MacroBits,
            "long" or "longmacro" => NodeId.LongMacroBits,
            "home" or "henb" => NodeId.HomeBits,
            _ => SheetValues.Whole(text.Replace("bits", "").Replace("bit", ""), NodeId.HomeBits),
        };
        if (bits is NodeId.ShortMacroBits or NodeId.MacroBits or NodeId.LongMacroBits or NodeId.HomeBits)
        {
            return (int)bits;
        }

        if (Has(Field.EnbIdBits))
        {
            Wrong(Field.EnbIdBits, "is no length of an eNB ID. Write 18, 20, 21 or 28", "It is not used.");
        }

        return null;
    }

    private string? ReadName()
    {
        bool cellIsName = !header.Has(Field.Name) && !Triple().IsMatch(Value(Field.Cell))
            && SheetValues.Whole(Value(Field.Cell), MaxEci) is null;
        return ReadText(cellIsName ? Field.Cell : Field.Name);
    }

    private string? ReadOptionalText(Field field) => Has(field) || Value(field) == "NA" ? ReadText(field) : null;

    private string? ReadText(Field field)
    {
        string text = Raw(field);
        text = Breaks().Replace(text is ['=', '"', .., '"'] ? text[2..^1] : text, " ").Trim();
        return text.Length == 0 ? null : text;
    }

    // TS 36.211 6.11
    private int? ReadPci() => (int?)(Has(Field.Pci) || !Has(Field.PciGroup) || !header.Has(Field.PciSubId)
        ? ReadWhole(Field.Pci, "PCI", MaxPci, ValueLeftOut)
        : 3 * ReadWhole(Field.PciGroup, "PCI group", MaxPci / 3, ValueLeftOut)
            + ReadWhole(Field.PciSubId, "ID within a PCI group", 2, ValueLeftOut, needed: true));

    private double? ReadAzimuth()
    {
        bool isGiven = Has(Field.Azimuth)
            && !Value(Field.Azimuth).StartsWith("omni", StringComparison.OrdinalIgnoreCase);
        double? degrees = SheetValues.Degrees(Value(Field.Azimuth), "", 360);
        if (degrees is null && isGiven)
        {
            Wrong(Field.Azimuth, "is no azimuth. Write degrees clockwise from north, from 0 to 360", ValueLeftOut);
        }

        return (degrees < 0 ? degrees + 360 : degrees) % 360;
    }

    private double? ReadDegrees(Field field, string hemispheres, int limit)
    {
        double? degrees = SheetValues.Degrees(Value(field), hemispheres, limit);
        if (degrees is null && Has(field))
        {
            Wrong(
                field, $"is no {field.ToString().ToLowerInvariant()}. Write degrees from -{limit} to {limit}, as 48.13",
                "The cell is kept without a position.");
        }

        return degrees;
    }

    private long? ReadWhole(Field field, string what, long max, string consequence, bool needed = false)
    {
        long? number = SheetValues.Whole(Value(field), max);
        if (number is null && (needed || Has(field)))
        {
            Wrong(field, $"is no {what}. Write a number from 0 to {max} in plain digits", consequence);
        }

        return number;
    }

    private CellId? NoCell(Field field, string problem)
    {
        Wrong(field, problem, RowLeftOut);
        return null;
    }

    private void Wrong(Field field, string problem, string consequence) => warn(
        $"line {row.Line}, column {SheetValues.Quote(header.Row.Values[header.ColumnOf(field)])}: "
        + $"{SheetValues.Quote(Raw(field))} {problem}. {consequence}");

    private bool Has(Field field) => !SheetValues.IsMissing(Value(field));

    private string Value(Field field) => SheetValues.Bare(Raw(field));

    private string Raw(Field field) => row.Values.ElementAtOrDefault(header.ColumnOf(field)) ?? "";

    // The digits as written, with their leading zeros, unless the number was spelled in another way.
    private static string Digits(string text, long number) =>
        text.All(char.IsAsciiDigit) ? text : number.ToString(CultureInfo.InvariantCulture);

    [GeneratedRegex(@"^([0-9]{1,3})\s*[\p{Pd}_:/]\s*([0-9]{1,3})\s*[\p{Pd}_:/]\s*(0[xX][0-9a-fA-F]+|[0-9]+)$")]
    private static partial Regex Triple();

    [GeneratedRegex(@"^([0-9]{1,3})\s*[\p{Pd}_:/\s]\s*([0-9]{1,3})$")]
    private static partial Regex Pair();

    [GeneratedRegex(@" *\p{Cc}[\p{Cc} ]*")]
    private static partial Regex Breaks();
}
