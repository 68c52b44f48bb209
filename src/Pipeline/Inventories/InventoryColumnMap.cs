using System.Text.Json;

namespace X2Stream.Pipeline.Inventories;

/// <summary>The values of <c>--inventory-column</c>: which column of the user's holds which field.</summary>
internal static class InventoryColumnMap
{
    /// <exception cref="FormatException">A text is not <c>FIELD=NAME</c>.</exception>
    public static Dictionary<InventoryField, string> Parse(IEnumerable<string> texts)
    {
        Dictionary<InventoryField, string> map = [];
        foreach (string text in texts)
        {
            if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [var name, { Length: > 0 } title]
                || !name.All(c => char.IsAsciiLetter(c) || c is '_' or '-')
                || !Enum.TryParse(string.Concat(name.Where(char.IsLetter)), ignoreCase: true, out InventoryField field))
            {
                IEnumerable<string> fields =
                    Enum.GetNames<InventoryField>().Select(JsonNamingPolicy.SnakeCaseLower.ConvertName);
                throw new FormatException($"{SheetValues.Quote(text)} is not a field and a column's name, as "
                    + $"'pci=Phys ID'. The fields are {string.Join(", ", fields)}.");
            }

            map[field] = title;
        }

        return map;
    }
}
