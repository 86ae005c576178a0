using System.Reflection;
using System.Runtime.CompilerServices;

namespace Sep2.Testing;

internal static class ServerRecords
{
    /// <summary>This program opens stores that the server wrote, and the store knows only the records of loaded assemblies.</summary>
    [ModuleInitializer]
    internal static void Load() => Assembly.Load("sep2");
}
