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

        return found.FindAll(UsesFleet);
    }

    private static bool IsOurs(AssemblyName name) =>
        name.Name?.StartsWith(OurPrefix, StringComparison.OrdinalIgnoreCase) == true;

    // Loading the types of the protocol stacks would only slow the start.
    private static bool UsesFleet(Assembly assembly)
    {
        var fleet = typeof(StoredRecord).Assembly;
        return assembly == fleet || assembly.GetReferencedAssemblies().Any(name => name.Name == fleet.GetName().Name);
    }
}
