using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Sep2.Fleet;

/// <summary>Works out which fields differ between two versions of a record, for every kind of record.</summary>
public sealed class FieldChanges(DeviceIndex deviceIndex, GroupIndex groupIndex)
{
    // The contract carries the attributes to the comparison in the names of the properties.
    private const char SecretMark = '\u0001';
    private const char InlineMark = '\u0002';

    private readonly JsonSerializerOptions _format = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { Describe } },
        Converters =
        {
            new Written<Key>(key =>
                deviceIndex.Find(key)?.Device.Id.ToString() ?? groupIndex.Tree.Find(key)?.Id.ToString() ?? $"{key}"
            ),
            new Written<ModeSet>(modes =>
                modes.Settings.ToDictionary(setting => setting.Mode.Name, setting => Plain(setting.Value))
            ),
            new TextConverterFactory(),
            new JsonStringEnumConverter(JsonNamingPolicy.CamelCase),
        },
    };

    /// <param name="before">Null for a record that is created.</param>
    /// <param name="after">Null for a record that is deleted.</param>
    /// <returns>In the order of the fields' names, or null if none differs.</returns>
    public IReadOnlyList<FieldChange>? Between<T>(T? before, T? after)
        where T : class
    {
        var (old, next) = (FieldsOf(before), FieldsOf(after));
        var changes = new List<FieldChange>();
        foreach (var field in old.Keys.Union(next.Keys).Order(StringComparer.Ordinal))
        {
            var (was, now) = (old.GetValueOrDefault(field), next.GetValueOrDefault(field));
            if (was != now)
            {
                var isSecret = (was ?? now)!.IsSecret;
                changes.Add(isSecret ? new(field, null, null) : new(field, was?.Json, now?.Json));
            }
        }

        return changes.Count == 0 ? null : changes;
    }

    private static object Plain(ModeValue value) =>
        value switch
        {
            ModeValue.Switch(var on) => on,
            ModeValue.Amount(var amount) => amount,
            _ => $"{value}",
        };

    private static void Describe(JsonTypeInfo contract)
    {
        foreach (var property in contract.Properties.ToList())
        {
            var attributes = property.AttributeProvider?.GetCustomAttributes(inherit: true) ?? [];
            var name = attributes.OfType<AuditedAsAttribute>().FirstOrDefault()?.Name ?? property.Name;
            if (property.PropertyType == typeof(ModeSet))
            {
                property.ShouldSerialize = (_, modes) => modes is ModeSet { IsEmpty: false };
            }

            if (IsBookkeeping(contract, property))
            {
                contract.Properties.Remove(property);
            }
            else if (attributes.OfType<SecretAttribute>().Any())
            {
                property.Name = SecretMark + name;
            }
            else
            {
                property.Name = name.Length == 0 ? InlineMark + property.Name : name;
            }
        }
    }

    // The entry itself names the record and the time, and the former values are in earlier entries.
    private static bool IsBookkeeping(JsonTypeInfo contract, JsonPropertyInfo property)
    {
        var type = property.PropertyType;
        var isFormer =
            type.GenericTypeArguments is [{ IsGenericType: true } item]
            && item.GetGenericTypeDefinition() == typeof(Former<>);
        var isIdentity =
            contract.Type.IsAssignableTo(typeof(StoredRecord)) && property.Name is "key" or "id" or "request";
        return isFormer || isIdentity || type == typeof(Stamp) || type == typeof(Stamp?);
    }

    private static void Collect(
        JsonElement value,
        string path,
        Dictionary<string, FieldValue> fields,
        bool isInline = false
    )
    {
        string Below(string name) => path.Length == 0 ? name : $"{path}.{name}";

        // An object without fields can mean something, as a link's empty schedule does.
        if (value.ValueKind != JsonValueKind.Object || (value.GetPropertyCount() == 0 && !isInline))
        {
            fields[path] = new(value.GetRawText(), IsSecret: false);
            return;
        }

        foreach (var field in value.EnumerateObject())
        {
            switch (field.Name)
            {
                case [SecretMark, .. var name]:
                    fields[Below(name)] = new(field.Value.GetRawText(), IsSecret: true);
                    break;
                case [InlineMark, ..]:
                    Collect(field.Value, path, fields, isInline: true);
                    break;
                default:
                    Collect(field.Value, Below(field.Name), fields);
                    break;
            }
        }
    }

    private Dictionary<string, FieldValue> FieldsOf<T>(T? record)
        where T : class
    {
        var fields = new Dictionary<string, FieldValue>();
        if (record is not null)
        {
            Collect(JsonSerializer.SerializeToElement(record, _format), "", fields, isInline: true);
        }

        return fields;
    }

    private sealed record FieldValue(string Json, bool IsSecret);

    /// <summary>Writes something else in a value's place.</summary>
    private sealed class Written<T>(Func<T, object> substitute) : JsonConverter<T>
    {
        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            throw new NotSupportedException("The audit trail's values are only written.");

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, substitute(value), options);
    }
}
