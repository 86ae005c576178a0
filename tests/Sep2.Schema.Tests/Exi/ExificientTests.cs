using System.Diagnostics;
using Sep2.Schema.Exi;

namespace Sep2.Schema.Tests.Exi;

/// <summary>Runs EXIficient, the Java implementation, with the official schemas. SEP2_EXIFICIENT is its class path.</summary>
public sealed class ExificientTests
{
    public static TheoryData<Edition> Editions =>
        [Edition.Sep2018, Edition.Sep2023, Edition.CsipAus12, Edition.CsipAus13, Edition.Sep204];

    [Theory]
    [MemberData(nameof(Editions))]
    public async Task EXIficient_reads_our_streams_and_writes_the_same_bytes(Edition edition)
    {
        var classPath = Environment.GetEnvironmentVariable("SEP2_EXIFICIENT");
        Assert.SkipWhen(string.IsNullOrEmpty(classPath), "SEP2_EXIFICIENT names no class path.");
        var documents = new RandomDocuments(edition, seed: 7, withCompanions: true)
            .OfEveryResource(12)
            .Select((document, index) => (Name: $"{document.GetType().Name}-{index}", Value: document))
            .ToList();
        var folder = Directory.CreateTempSubdirectory("sep2-exi").FullName;
        try
        {
            foreach (var (name, document) in documents)
            {
                File.WriteAllBytes($"{folder}/{name}.xml", SepXml.ToBytes(document, edition));
                File.WriteAllBytes($"{folder}/{name}.exi", SepExi.ToBytes(document, edition));
            }

            await RunAsync(classPath, ExiSchema.For(edition).Definition, folder);

            Assert.All(documents, document =>
            {
                var path = $"{folder}/{document.Name}";
                var theirs = File.ReadAllBytes($"{path}.xml.out");
                Assert.Equal(
                    Flat.Lines(document.Value),
                    Flat.Lines(SepXml.Read(File.ReadAllBytes($"{path}.exi.out")).Value)
                );
                Assert.Equal(
                    Flat.Lines(document.Value),
                    Flat.Lines(SepXml.Read(SepExi.ToXml(theirs, edition, int.MaxValue)).Value)
                );
                Assert.Equal(Convert.ToHexString(theirs), Convert.ToHexString(File.ReadAllBytes($"{path}.exi")));
            });
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    private static async Task RunAsync(string classPath, SchemaDefinition schema, string folder)
    {
        var program = Repository.PathOf("tests/Sep2.Schema.Tests/Exi/Exificient.java");
        string[] arguments =
        [
            "-cp",
            classPath,
            program,
            OfficialSchemas.PathOf(schema.Edition),
            schema.SchemaId,
            folder,
        ];
        using var java = Process.Start(new ProcessStartInfo("java", arguments) { RedirectStandardError = true })!;
        var complaints = await java.StandardError.ReadToEndAsync();
        await java.WaitForExitAsync();
        Assert.True(java.ExitCode == 0, complaints);
    }
}
