using System.Text;
using System.Text.Json.Serialization.Metadata;

namespace Sep2.Storage;

/// <summary>Finds every record that declares its kind with <see cref="StoredAsAttribute"/>.</summary>
internal static class RecordKinds
{
    public static IReadOnlyList<JsonDerivedType> All { get; } =
    [
        .. OurTypes
            .Marked<StoredRecord, StoredAsAttribute>()
            .Select(found => new JsonDerivedType(found.Type, found.Mark.Kind)),
    ];

    private static readonly (byte[] Start, Type Type)[] Starts =
    [
        .. All.Select(kind => (Encoding.UTF8.GetBytes($"{{\"$type\":\"{kind.TypeDiscriminator}\""), kind.DerivedType)),
    ];

    /// <returns>Null unless the JSON begins with the name of a kind, just as we write it.</returns>
    public static Type? NamedIn(ReadOnlySpan<byte> json)
    {
        foreach (var (start, type) in Starts)
        {
            if (json.StartsWith(start))
            {
                return type;
            }
        }

        return null;
    }

    /// <summary>Makes JSON name the kind of each live or archived record, and read it back as that kind.</summary>
    public static void AddTo(JsonTypeInfo contract)
    {
        if (contract.Type != typeof(LiveRecord) && contract.Type != typeof(ArchivedRecord))
        {
            return;
        }

        contract.PolymorphismOptions = new();
        foreach (var kind in All.Where(kind => kind.DerivedType.IsAssignableTo(contract.Type)))
        {
            contract.PolymorphismOptions.DerivedTypes.Add(kind);
        }
    }
}
