using System.IO.Compression;
using System.Reflection;
using System.Text.Json.Serialization;
using Sep2.Fleet;
using Sep2.Storage;

namespace Sep2Server.Tests.Release;

/// <summary>What a release stored opens whole. Each folder in <c>Stores</c> is one format, as <see cref="StoreSample"/> wrote it then.</summary>
public sealed class StoredFormatTests
{
    private static readonly string[] Folders = Directory.GetDirectories(
        Repository.PathOf("tests/Sep2Server.Tests/Release/Stores")
    );

    public static TheoryData<string, string> Stores =>
        [
            .. from folder in Folders
            from file in "fleet.db.gz postgres.sql.gz backup.sep2".Split(' ')
            select (Path.GetFileName(folder), file),
        ];

    [Fact]
    public void The_samples_hold_the_present_format_and_every_kind_of_record()
    {
        var stored = string.Concat(Folders.Select(folder => File.ReadAllText(Path.Combine(folder, "contents.jsonl"))));
        var records = RecordKinds.All.Where(kind => kind.DerivedType.Assembly != GetType().Assembly);
        var kinds = typeof(StoredRecord)
            .Assembly.GetTypes()
            .SelectMany(type => type.GetCustomAttributes<JsonDerivedTypeAttribute>(inherit: false))
            .Select(kind => kind.TypeDiscriminator)
            .Concat(records.Select(kind => kind.TypeDiscriminator))
            .ToList();

        Assert.Contains($"{StoreFormat.Version}", Folders.Select(Path.GetFileName));
        Assert.Contains("token", kinds);
        Assert.All(kinds, kind => Assert.Contains($"\"$type\":\"{kind}\"", stored, StringComparison.Ordinal));
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task A_released_store_keeps_every_field_and_gives_the_same_answers(string format, string file)
    {
        var folder = Folders.Single(known => Path.GetFileName(known) == format);
        using var schema = new ScratchSchema();
        using var data = new TempFolder();
        var postgres = file == "postgres.sql.gz" ? schema.ConnectionString : null;
        Install(Path.Combine(folder, file), data, schema);

        await (
            postgres is null
                ? new LiteDbStore(data.Path)
                : (IFleetStore)new PostgresStore(postgres, TimeProvider.System)
        ).DisposeAsync();
        var stored = JsonNode.Parse($"[{string.Join(',', File.ReadLines(Path.Combine(folder, "contents.jsonl")))}]");
        Assert.Empty(
            JsonFacts
                .Of(stored)
                .Except(
                    JsonFacts.Of(
                        StoreSample.Contents(
                            postgres is null
                                ? new LiteDbSite(data.Path)
                                : new PostgresSite(postgres, TimeProvider.System)
                        )
                    )
                )
        );

        await using var rig = MemoryRig.Create(postgres is null ? [] : [$"--Storage:Postgres={postgres}"]);
        Array.ForEach(Directory.GetFiles(data.Path, "fleet.db"), store => File.Copy(store, rig.Folder["fleet.db"]));
        await rig.LaunchAsync();
        Assert.Empty(
            JsonFacts
                .Of(JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "answers.json"))))
                .Except(JsonFacts.Of(await StoreSample.AnswersAsync(rig)))
        );
        Assert.True((bool)(await rig.Api.GetAsync("/audit/verify"))["intact"]!);
    }

    private static void Install(string file, TempFolder data, ScratchSchema schema)
    {
        if (Path.GetExtension(file) == ".sep2")
        {
            new Backups(data.Path, null, TimeProvider.System).Restore(file, default);
            return;
        }

        using var content = new GZipStream(File.OpenRead(file), CompressionMode.Decompress);
        if (file.EndsWith(".sql.gz", StringComparison.Ordinal))
        {
            schema.Run(
                new StreamReader(content).ReadToEnd().Replace(StoreSample.Schema, schema.Name, StringComparison.Ordinal)
            );
            return;
        }

        using var store = File.Create(data["fleet.db"]);
        content.CopyTo(store);
    }
}
