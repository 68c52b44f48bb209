using System.Text;
using Nerdbank.MessagePack;

namespace X2Stream.Collections;

/// <summary>A class or struct, as a map from its members' names.</summary>
internal sealed class ObjectConverter : Converter
{
    /// <summary>Sets a member of an object, or one of its constructor's arguments, where it lies in a box.</summary>
    public delegate void Setter(object box, object? value);

    public List<Member> Members { get; } = [];

    /// <summary>Gives a box for the constructor's arguments; null where it has none.</summary>
    public Func<object>? NewArguments { get; set; }

    /// <summary>Takes the box of arguments, and gives one with the new object.</summary>
    public Func<object?, object> Construct { get; set; } = null!;

    public required Func<object, object?> Unbox { get; init; }

    protected override void WriteValue(ref MessagePackWriter writer, object value)
    {
        writer.WriteMapHeader(Members.Count);
        foreach (Member member in Members)
        {
            writer.WriteString(member.Utf8Name);
            member.Converter.Write(ref writer, member.Get(value));
        }
    }

    protected override object? ReadValue(ref MessagePackReader reader)
    {
        object? arguments = NewArguments?.Invoke(), box = arguments is null ? Construct(null) : null;
        List<(Setter Set, object? Value)>? later = null;
        for (int place = 0, count = reader.ReadMapHeader(); place < count; place++)
        {
            if (Find(reader.ReadStringSpan(), place) is not { } member)
            {
                reader.Skip(new SerializationContext());
                continue;
            }

            object? value = member.Converter.Read(ref reader);
            if (member.IsArgument || box is not null)
            {
                member.Set(box ?? arguments!, value);
            }
            else
            {
                (later ??= []).Add((member.Set, value));
            }
        }

        box ??= Construct(arguments);
        foreach ((Setter set, object? value) in later ?? [])
        {
            set(box, value);
        }

        return Unbox(box);
    }

    /// <summary>Unless another release wrote it, a member stands in its own place.</summary>
    private Member? Find(ReadOnlySpan<byte> name, int place)
    {
        for (int i = 0; i < Members.Count; i++)
        {
            Member member = Members[(place + i) % Members.Count];
            if (name.SequenceEqual(member.Utf8Name))
            {
                return member;
            }
        }

        return null;
    }

    public sealed record Member(string Name, Converter Converter, Func<object, object?> Get, Setter Set,
        bool IsArgument)
    {
        public byte[] Utf8Name { get; } = Encoding.UTF8.GetBytes(Name);
    }
}
