using System.Text.Json.Serialization.Metadata;
using Microsoft.OpenApi;

namespace Sep2.Admin;

/// <summary>Where a value stands. That decides which of its fields are required, and which may be null.</summary>
internal enum Usage
{
    Answer,
    Request,

    /// <summary>A merge patch, in which every field is optional and null removes one.</summary>
    Patch,
}

/// <summary>Describes types by their JSON contracts, and keeps the schemas that have a name among the document's components.</summary>
internal sealed class Schemas(OpenApiDocument document)
{
    private readonly Dictionary<(Type, Usage), OpenApiSchemaReference> _named = [];

    public static IOpenApiSchema ArrayOf(IOpenApiSchema items) =>
        new OpenApiSchema { Type = JsonSchemaType.Array, Items = items };

    public static IOpenApiSchema AnyOf(List<IOpenApiSchema> forms) =>
        forms is [var only] ? only : new OpenApiSchema { AnyOf = forms };

    /// <summary>The schema of a value that is not null.</summary>
    public IOpenApiSchema Of(Type declared, Usage usage)
    {
        var type = Nullable.GetUnderlyingType(declared) ?? declared;
        if (ScalarSchemas.ChoiceOf(type) is { } choice)
        {
            return Named(type, Usage.Answer, () => choice);
        }

        if (type == typeof(ModesJson))
        {
            return Named(type, Usage.Answer, ModesSchema.Describe);
        }

        if (type == typeof(PriceJson))
        {
            return AnyOf([Of(typeof(decimal), usage), Of(typeof(PriceBlockJson[]), usage)]);
        }

        if (type == typeof(PriceListJson))
        {
            return ArrayOf(OrNull(Of(typeof(PriceJson), usage)));
        }

        if (type.IsDefined(typeof(ShorthandAttribute), false))
        {
            var longForm = Named(type, usage, () =>
                ObjectOf(ShorthandConverterFactory.LongFormOf(type, ApiJson.Options), usage)
            );
            return AnyOf([new OpenApiSchema { Type = JsonSchemaType.Integer }, longForm]);
        }

        var shape = ApiJson.Options.GetTypeInfo(type);
        if (shape.PolymorphismOptions is { } family)
        {
            return AnyOf([.. family.DerivedTypes.Select(member => Of(member.DerivedType, usage))]);
        }

        return shape.Kind switch
        {
            JsonTypeInfoKind.Object => Named(type, usage, () => ObjectOf(shape, usage)),
            JsonTypeInfoKind.Enumerable => ArrayOf(ItemOf(shape.ElementType!, usage)),
            JsonTypeInfoKind.Dictionary => DictionaryOf(shape, usage),
            _ => ScalarSchemas.Of(type, usage),
        };
    }

    /// <summary>An answer's schema that is not among the components, for a caller that goes on to narrow it.</summary>
    public OpenApiSchema InlineOf(Type type) => ObjectOf(ApiJson.Options.GetTypeInfo(type), Usage.Answer);

    /// <summary>Has all answers that hold the type refer to a schema other than that of its contract.</summary>
    public void Define(Type type, IOpenApiSchema schema) => Named(type, Usage.Answer, () => schema);

    public OpenApiSchemaReference Add(string name, IOpenApiSchema schema)
    {
        document.Components!.Schemas![name] = schema;
        return new(name, document);
    }

    private static IOpenApiSchema OrNull(IOpenApiSchema schema)
    {
        switch (schema)
        {
            case OpenApiSchema { Type: not null, Enum: null } plain:
                plain.Type |= JsonSchemaType.Null;
                return plain;
            case OpenApiSchema { Type: null, AnyOf: null }:
                return schema;
            default:
                return AnyOf([schema, new OpenApiSchema { Type = JsonSchemaType.Null }]);
        }
    }

    private static string NameOf(Type type) =>
        type.IsGenericType
            ? $"{type.Name.Split('`')[0]}Of{string.Concat(type.GenericTypeArguments.Select(NameOf))}"
            : type.Name;

    private static string NameOf(Type type, Usage usage)
    {
        var name = NameOf(type);
        if (usage == Usage.Answer || name.EndsWith($"{usage}", StringComparison.Ordinal))
        {
            return name;
        }

        return name.EndsWith("Body", StringComparison.Ordinal) ? $"{name[..^"Body".Length]}{usage}" : $"{name}{usage}";
    }

    // The name is taken before the type is described, since a type may hold itself.
    private OpenApiSchemaReference Named(Type type, Usage usage, Func<IOpenApiSchema> describe)
    {
        if (!_named.TryGetValue((type, usage), out var reference))
        {
            var name = NameOf(type, usage);
            while (document.Components!.Schemas!.ContainsKey(name))
            {
                name = (type.DeclaringType?.Name ?? type.Namespace!.Split('.')[^1]) + name;
            }

            _named[(type, usage)] = Add(name, new OpenApiSchema());
            reference = Add(name, describe());
        }

        return reference;
    }

    // A patch replaces an array as a whole.
    private IOpenApiSchema ItemOf(Type type, Usage usage)
    {
        var item = Of(type, usage == Usage.Patch ? Usage.Request : usage);
        return Nullable.GetUnderlyingType(type) is null ? item : OrNull(item);
    }

    private OpenApiSchema DictionaryOf(JsonTypeInfo shape, Usage usage)
    {
        IOpenApiSchema Entry() =>
            usage == Usage.Answer ? ItemOf(shape.ElementType!, usage) : OrNull(Of(shape.ElementType!, usage));

        return shape.KeyType!.IsEnum
            ? new()
            {
                Type = JsonSchemaType.Object,
                Properties = ApiJson.NamesOf(shape.KeyType).ToDictionary(name => name, _ => Entry()),
                AdditionalPropertiesAllowed = usage == Usage.Answer,
            }
            : new() { Type = JsonSchemaType.Object, AdditionalProperties = Entry() };
    }

    // A later release may add fields to an answer, so only a request is closed to others.
    private OpenApiSchema ObjectOf(JsonTypeInfo shape, Usage usage)
    {
        var fields = shape
            .Properties.Select(property => new JsonField(shape.Type, property))
            .Where(field => field.IsIn(usage))
            .ToList();
        return new()
        {
            Type = JsonSchemaType.Object,
            Properties = fields.ToDictionary(
                field => field.Name,
                field => field.MayBeNullIn(usage) ? OrNull(Of(field.Type, usage)) : Of(field.Type, usage)
            ),
            Required = fields.Where(field => field.IsRequiredIn(usage)).Select(field => field.Name).ToHashSet(),
            AdditionalPropertiesAllowed = usage == Usage.Answer,
        };
    }
}
