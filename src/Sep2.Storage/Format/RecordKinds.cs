using System.Reflection;
using System.Text.Json.Serialization.Metadata;

namespace Sep2.Storage;

/// <summary>Finds every record that declares its kind with <see cref="StoredAsAttribute"/>.</summary>
internal static class RecordKinds
{
    private const string OurPrefix = "Sep2";

    public static IReadOnlyList<JsonDerivedType> All { get; } = [.. OurAssemblies().SelectMany(KindsIn)];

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

    /// <summary>Follows references too, since a command such as a backup has loaded only the assemblies that it runs.</summary>
    private static List<Assembly> OurAssemblies()
    {
        var found = AppDomain.CurrentDomain.GetAssemblies().Where(assembly => IsOurs(assembly.GetName())).ToList();
        for (var index = 0; index < found.Count; index++)
        {
            found.AddRange([
                .. found[index].GetReferencedAssemblies().Where(IsOurs).Select(Assembly.Load).Except(found),
            ]);
        }

        return found.FindAll(MayDeclareRecords);
    }

    private static bool IsOurs(AssemblyName name) =>
        name.Name?.StartsWith(OurPrefix, StringComparison.OrdinalIgnoreCase) == true;

    // Loading the types of the protocol stacks would only slow the start.
    private static bool MayDeclareRecords(Assembly assembly)
    {
        var fleet = typeof(StoredRecord).Assembly;
        return assembly == fleet || assembly.GetReferencedAssemblies().Any(name => name.Name == fleet.GetName().Name);
    }

    private static IEnumerable<JsonDerivedType> KindsIn(Assembly assembly) =>
        from type in assembly.GetTypes()
        where type.IsAssignableTo(typeof(StoredRecord))
        let declared = type.GetCustomAttribute<StoredAsAttribute>()
        where declared is not null
        select new JsonDerivedType(type, declared.Kind);
}
