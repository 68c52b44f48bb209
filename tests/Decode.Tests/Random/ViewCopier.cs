using System.Collections;
using System.Linq.Expressions;
using System.Reflection;
using X2Stream.Decode.X2ap;
using static System.Linq.Expressions.Expression;

namespace X2Stream.Decode.Tests;

/// <summary>
/// Copies a typed view into the value that writes it. Reflection cannot hold a ref struct, so the copy is compiled.
/// </summary>
internal static class ViewCopier
{
    public static Func<PerReader, object> For(AsnTypeId type)
    {
        Type codec = RandomValues.CodecOf(type);
        ParameterExpression reader = Parameter(typeof(PerReader));
        Expression copy =
            Copy(Call(codec.GetMethod("From"), reader), codec.GetMethod("Write").GetParameters()[1].ParameterType);
        return Lambda<Func<PerReader, object>>(Convert(copy, typeof(object)), reader).Compile();
    }

    private static BitString Leaf(BitSpan bits) => new(bits.ToArray(), bits.Length);

    private static byte[] Leaf(ReadOnlySpan<byte> octets) => octets.ToArray();

    private static byte[] Leaf(PerReader openType) => openType.Bytes.ToArray();

    private static Ie Leaf(IeField ie) => new(ie.Id, ie.Criticality, ie.Value.Bytes.ToArray());

    private static Expression Copy(Expression source, Type target)
    {
        target = Nullable.GetUnderlyingType(target) ?? target;
        if (source.Type == target)
        {
            return source;
        }

        if (typeof(ViewCopier).GetMethod(nameof(Leaf), BindingFlags.NonPublic | BindingFlags.Static, [source.Type])
            is { } leaf)
        {
            return Call(leaf, source);
        }

        ParameterExpression view = Variable(source.Type);
        return Block([view], Assign(view, source), target.IsArray
            ? CopyList(view, target.GetElementType())
            : MemberInit(New(target), target.GetFields().Select(field => Bind(field, CopyMember(view, field)))));
    }

    private static ConditionalExpression CopyMember(ParameterExpression view, FieldInfo field)
    {
        Expression present = view.Type.GetField("Kind") is { } kind
            ? Equal(Field(view, kind), Constant(Enum.Parse(kind.FieldType, field.Name)))
            : view.Type.GetProperty("Has" + field.Name) is { } has ? Property(view, has) : Constant(true);
        Expression copy = Convert(Copy(Field(view, field.Name), field.FieldType), field.FieldType);
        return Condition(present, copy, Default(field.FieldType));
    }

    /// <summary>An expression cannot read a property that returns a reference.</summary>
    private static IeField CurrentOf(IeList.Enumerator cursor) => cursor.Current;

    private static BlockExpression CopyList(ParameterExpression view, Type item)
    {
        MethodCallExpression start = Call(view, "GetEnumerator", null);
        ParameterExpression cursor = Variable(start.Type), items = Variable(typeof(ArrayList));
        LabelTarget done = Label();
        Expression current = start.Type == typeof(IeList.Enumerator)
            ? Call(typeof(ViewCopier), nameof(CurrentOf), null, cursor)
            : Property(cursor, "Current");
        return Block(
            [cursor, items],
            Assign(cursor, start),
            Assign(items, New(typeof(ArrayList))),
            Loop(
                IfThenElse(
                    Call(cursor, "MoveNext", null),
                    Call(items, "Add", null, Convert(Copy(current, item), typeof(object))),
                    Break(done)),
                done),
            Convert(Call(items, "ToArray", null, Constant(item, typeof(Type))), item.MakeArrayType()));
    }
}
