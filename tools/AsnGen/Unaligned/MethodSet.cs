using X2Stream.AsnGen.Emit;

namespace X2Stream.AsnGen.Unaligned;

/// <summary>The methods of one generated class, each body once.</summary>
internal sealed class MethodSet(string className)
{
    private readonly OrderedDictionary<string, string> _namesByBody = [];

    public string ClassName => className;

    /// <summary>Returns the name of the method that has this body.</summary>
    public string Add(string name, IEnumerable<string> lines)
    {
        string body = string.Join('\n', lines), free = name;
        for (int number = 2; _namesByBody.ContainsValue(free); number++)
        {
            free = $"{name}_{number}";
        }

        _namesByBody.TryAdd(body, free);
        return _namesByBody[body];
    }

    public void Write(Code code, string modifiers)
    {
        foreach ((string body, string name) in _namesByBody)
        {
            code.Block($"{modifiers} void {name}(ref UperReader r)", body.Split('\n'));
        }
    }
}
