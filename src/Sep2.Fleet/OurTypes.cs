using System.Reflection;

namespace Sep2.Fleet;

/// <summary>Finds the types with which features declare themselves, in any of our assemblies.</summary>
public static class OurTypes
{
    private const string OurPrefix = "Sep2";

    public static IEnumerable<(Type Type, TMark Mark)> Marked<TBase, TMark>()
        where TMark : Attribute =>
        from assembly in OurAssemblies()
        from type in assembly.GetTypes()
        where type.IsAssignableTo(typeof(TBase))
        let mark = type.GetCustomAttribute<TMark>()
        where mark is not null
        select (type, mark);

    /// <summary>A command such as a backup, or a tool that opens a store, has loaded only the assemblies that it runs.</summary>
    private static List<Assembly> OurAssemblies()
    {
        var found = AppDomain
            .CurrentDomain.GetAssemblies()
            .Where(assembly => IsOurs(assembly.GetName()))
            .Union(Installed().Select(Assembly.Load))
            .ToList();

        // A program that is published as one file lists none as installed.
        for (var index = 0; index < found.Count; index++)
        {
            found.AddRange([
                .. found[index].GetReferencedAssemblies().Where(IsOurs).Select(Assembly.Load).Except(found),
            ]);
        }

        return found.FindAll(UsesFleet);
    }

    /// <summary>Our assemblies among those that came with the program, also where its code refers to none of their types.</summary>
    private static IEnumerable<AssemblyName> Installed() =>
        $"{AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")}"
            .Split(Path.PathSeparator)
            .Select(path => new AssemblyName { Name = Path.GetFileNameWithoutExtension(path) })
            .Where(IsOurs);

    private static bool IsOurs(AssemblyName name) =>
        name.Name?.StartsWith(OurPrefix, StringComparison.OrdinalIgnoreCase) == true;

    // Loading the types of the protocol stacks would only slow the start.
    private static bool UsesFleet(Assembly assembly)
    {
        var fleet = typeof(StoredRecord).Assembly;
        return assembly == fleet || assembly.GetReferencedAssemblies().Any(name => name.Name == fleet.GetName().Name);
    }
}
