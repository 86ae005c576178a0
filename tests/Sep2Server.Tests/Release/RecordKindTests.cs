using Sep2.Fleet;
using Sep2.Storage;

namespace Sep2Server.Tests.Release;

public sealed class RecordKindTests
{
    [Fact]
    public void Every_record_in_every_project_declares_a_kind_of_its_own()
    {
        var kinds = RecordKinds.All;
        var records = AppDomain
            .CurrentDomain.GetAssemblies()
            .Where(assembly => assembly.GetName().Name!.StartsWith("sep2", StringComparison.OrdinalIgnoreCase))
            .SelectMany(assembly => assembly.GetTypes())
            .Where(type => type.IsAssignableTo(typeof(StoredRecord)) && !type.IsAbstract);

        Assert.Empty(records.Except(kinds.Select(kind => kind.DerivedType)));
        Assert.Distinct(kinds.Select(kind => kind.TypeDiscriminator));
    }
}
