using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Rows;

namespace X2Stream.Sink.Columnar;

/// <summary>One sink's caches of code texts. Columns with the same formatter, as all cells are, share one.</summary>
internal sealed class CodeTexts
{
    private readonly Dictionary<CodeFormatter, CodeTextCache> _caches = [];

    public CodeTextCache Of(Column column)
    {
        if (!_caches.TryGetValue(column.Formatter!, out CodeTextCache? cache))
        {
            _caches.Add(column.Formatter!, cache = new CodeTextCache(column.Formatter!));
        }

        return cache;
    }
}
