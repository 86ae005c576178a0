namespace Sep2Server.Tests.Serving;

public sealed class DependencyRuleTests
{
    private static readonly string[] Stacks = ["ClsEedi", "Dnp3", "Iec104", "Iec61850", "SunSpec"];

    private static readonly Dictionary<string, string[]> MayUse = new()
    {
        ["Fleet"] = [],
        ["Storage"] = ["Fleet"],
        ["Schema.Generator"] = [],
        ["Schema"] = ["Schema.Generator"],
        ["Pki"] = [],
        ["Outbound"] = [],
        ["Tls"] = ["Pki"],
        ["Tunnel"] = ["Tls", "Pki"],
        ["ClsEedi"] = [],
        ["Dnp3"] = [],
        ["Iec104"] = [],
        ["Iec61850"] = [],
        ["SunSpec"] = [],
        ["Csip"] = ["Fleet", "Schema", "Pki", "Tls", "Outbound"],
        ["Links"] = ["Fleet", .. Stacks, "Tunnel", "Tls", "Pki"],
        ["Stations"] = ["Fleet", .. Stacks, "Tls", "Pki"],
        ["OpenAdr"] = ["Fleet", "Stations", "Pki"],
        ["Admin"] = ["Fleet", "Pki", "Outbound"],
        ["Field"] = ["Fleet", "Schema", "Pki", "Tls", "Tunnel", .. Stacks, "Links"],
    };

    public static TheoryData<string> Projects =>
        [
            .. Directory
                .GetDirectories(Repository.PathOf("src"), "Sep2.*")
                .Select(folder => Path.GetFileName(folder)["Sep2.".Length..]),
        ];

    [Theory]
    [MemberData(nameof(Projects))]
    public void A_project_uses_only_those_that_the_architecture_allows(string project)
    {
        var file = XElement.Load(Repository.PathOf($"src/Sep2.{project}/Sep2.{project}.csproj"));

        var used = file.Descendants("ProjectReference")
            .Select(reference =>
                Path.GetFileNameWithoutExtension(reference.Attr("Include")!.Replace('\\', '/'))
                    .Replace("Sep2.", "", StringComparison.Ordinal)
            );

        Assert.Empty(used.Except(Assert.Contains(project, MayUse)));
        Assert.DoesNotContain(file.Descendants("Compile"), linked =>
            linked.Attr("Include")
                is ['.', '.', ..]
                    and not (
                        "../Shared/Durable.cs"
                        or "../Shared/ModbusCrc.cs"
                        or "../Shared/WallClock.cs"
                        or "../Shared/WireModes.cs"
                    )
        );
    }

    [Fact]
    public void The_fleet_knows_no_sockets_XML_or_database() =>
        Assert.DoesNotContain(
            typeof(Sep2.Fleet.StoreFeed).Assembly.GetReferencedAssemblies().Select(assembly => assembly.Name!),
            name =>
                !name.StartsWith("System.", StringComparison.Ordinal) || name.Split('.')[1] is "Net" or "Xml" or "Data"
        );
}
