using System.Runtime.CompilerServices;
using PolyType;
using PolyType.Abstractions;
using Setter = X2Stream.Collections.ObjectConverter.Setter;

namespace X2Stream.Collections;

/// <summary>
/// Makes the <see cref="Converter"/> of a type from the shape that PolyType's generator wrote for it. Native AOT
/// compiles what is generic here for every member of every stored struct, so that is kept to the accessors. With the
/// converters of the MessagePack package in their place, it takes many times as long.
/// </summary>
internal sealed class Converters : TypeShapeVisitor
{
    private static readonly Converters Instance = new();

    private readonly Dictionary<ITypeShape, Converter> _known = [];

    public static Converter Of(ITypeShape shape)
    {
        lock (Instance._known)
        {
            if (!Instance._known.TryGetValue(shape, out Converter? converter))
            {
                converter = ScalarConverter.For(shape.Type) ?? (Converter)shape.Accept(Instance)!;
                converter.IsNullable = !shape.Type.IsValueType || shape.Kind == TypeShapeKind.Optional;
                Instance._known[shape] = converter;
            }

            return converter;
        }
    }

    public override object? VisitObject<T>(IObjectTypeShape<T> objectShape, object? state = null) =>
        Fill(objectShape, new ObjectConverter { Unbox = box => ((StrongBox<T>)box).Value });

    public override object? VisitConstructor<T, TArguments>(
        IConstructorShape<T, TArguments> constructorShape, object? state = null)
    {
        var converter = (ObjectConverter)state!;
        if (constructorShape.Parameters.Count == 0)
        {
            Func<T> make = constructorShape.GetDefaultConstructor();
            converter.Construct = _ => new StrongBox<T>(make());
        }
        else
        {
            Func<TArguments> begin = constructorShape.GetArgumentStateConstructor();
            Constructor<TArguments, T> make = constructorShape.GetParameterizedConstructor();
            converter.NewArguments = () => new StrongBox<TArguments>(begin());
            converter.Construct = box => new StrongBox<T>(make(ref ((StrongBox<TArguments>)box!).Value!));
        }

        return null;
    }

    public override object? VisitParameter<TArguments, T>(
        IParameterShape<TArguments, T> parameterShape, object? state = null) => Boxed(parameterShape.GetSetter());

    public override object? VisitProperty<TOwner, T>(IPropertyShape<TOwner, T> propertyShape, object? state = null)
    {
        Getter<TOwner, T> get = propertyShape.GetGetter();
        return new ObjectConverter.Member(propertyShape.Name, Of(propertyShape.PropertyType), Get,
            (Setter?)state ?? Boxed(propertyShape.GetSetter()), IsArgument: state is not null);

        object? Get(object boxed)
        {
            var owner = (TOwner)boxed;
            return get(ref owner);
        }
    }

    public override object? VisitEnumerable<TList, T>(
        IEnumerableTypeShape<TList, T> enumerableShape, object? state = null)
    {
        Func<TList, IEnumerable<T>> itemsOf = enumerableShape.GetGetEnumerable();
        if (typeof(TList).IsAssignableTo(typeof(IStoredByColumns)))
        {
            MutableCollectionConstructor<T, TList> make = enumerableShape.GetDefaultConstructor();
            return new ColumnConverter(StructField.AllOf<T>(enumerableShape.Provider), () => make()!);
        }

        return new ListConverter(Of(enumerableShape.ElementType), list => itemsOf((TList)list), Make);

        object Make(object?[] boxed)
        {
            var items = new T[boxed.Length];
            for (int i = 0; i < items.Length; i++)
            {
                items[i] = (T)boxed[i]!;
            }

            if (enumerableShape.ConstructionStrategy != CollectionConstructionStrategy.Mutable)
            {
                return enumerableShape.GetParameterizedConstructor()(items)!;
            }

            (TList list, var add) = (enumerableShape.GetDefaultConstructor()(), enumerableShape.GetAppender());
            foreach (T item in items)
            {
                add(ref list, item);
            }

            return list!;
        }
    }

    public override object? VisitDictionary<TMap, TKey, TValue>(
        IDictionaryTypeShape<TMap, TKey, TValue> dictionaryShape, object? state = null)
    {
        MutableCollectionConstructor<TKey, TMap> make = dictionaryShape.GetDefaultConstructor();
        return new DictionaryConverter(Of(dictionaryShape.KeyType), Of(dictionaryShape.ValueType), () => make()!);
    }

    /// <summary>A boxed nullable value is null or the value itself.</summary>
    public override object? VisitOptional<TNullable, T>(
        IOptionalTypeShape<TNullable, T> optionalShape, object? state = null) =>
        new MappedConverter(Of(optionalShape.ElementType), value => value, value => value);

    public override object? VisitSurrogate<T, TStored>(
        ISurrogateTypeShape<T, TStored> surrogateShape, object? state = null)
    {
        IMarshaler<T, TStored> marshaler = surrogateShape.Marshaler;
        return new MappedConverter(Of(surrogateShape.SurrogateType),
            value => marshaler.Marshal((T)value), stored => marshaler.Unmarshal((TStored?)stored));
    }

    private static Setter Boxed<TOwner, T>(Setter<TOwner, T> set) =>
        (box, value) => set(ref ((StrongBox<TOwner>)box).Value!, (T)value!);

    private ObjectConverter Fill(IObjectTypeShape shape, ObjectConverter converter)
    {
        IConstructorShape constructor = shape.Constructor
            ?? throw new NotSupportedException($"{shape.Type} cannot be stored.");
        constructor.Accept(this, converter);

        // A member may lead back to this type.
        _known[shape] = converter;
        foreach ((IPropertyShape property, IParameterShape? parameter) in StoredMembers.Of(shape))
        {
            converter.Members.Add((ObjectConverter.Member)property.Accept(this, parameter?.Accept(this))!);
        }

        return converter;
    }
}
