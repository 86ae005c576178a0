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
