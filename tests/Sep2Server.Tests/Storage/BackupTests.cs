using Sep2Server.Commands;
using Sep2Server.Tests.Dispatch;

namespace Sep2Server.Tests.Storage;

public sealed class BackupTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_backup_of_a_running_server_gives_the_same_answers_in_either_engine(bool intoPostgres)
    {
        using var schema = new ScratchSchema();
        string[] settings = intoPostgres ? [$"--Storage:Postgres={schema.ConnectionString}"] : [];
        using var safe = new TempFolder();
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("vpp", 5);
        var client = await rig.MemberAsync("pv", 10_000);
        await (await rig.MeterAsync(client))(1500, 0);
        await rig.Api.ControlAsync(
            $""" "id": "dim", "group": "vpp", "start": "{rig.In(30)}" """,
            60,
            """ "maxLimWPct": 50"""
        );
        await client.RespondAsync((await client.ControlsAsync()).Single(), 1, rig.Now);
        await rig.ScheduleAsync($""" "start": "{rig.In(60)}", "intervalSeconds": 60, "valuesW": [700, 800]""");
        await rig.RestartAsync();
        string[] paths =
        [
            "/devices",
            "/groups",
            "/controls",
            "/controls/dim/deliveries",
            "/schedules",
            "/devices/pv/readings",
            "/devices/pv/timeline",
            "/audit",
            "/audit/verify",
        ];
        async Task<string> AnswersAsync() =>
            string.Concat(await Task.WhenAll(paths.Select(async path => $"{await rig.Api.GetAsync(path)}")))
            + string.Concat(await client.ControlsAsync());
        var (before, key) = (await AnswersAsync(), File.ReadAllText(rig.Folder["pki/serca.key"]));

        Assert.Equal("", await TryAsync("backup", safe["b"], "--data", rig.Folder.Path));
        Assert.Equal("", await TryAsync("backup", "--verify", safe["b"]));
        await rig.StopAsync();
        Directory.Delete(rig.Folder.Path, recursive: true);
        Assert.Equal("", await TryAsync(["restore", .. settings, safe["b"], "--data", rig.Folder.Path]));
        Assert.Contains(
            "not empty",
            await TryAsync(["restore", safe["b"], "--data", rig.Folder.Path, .. settings]),
            StringComparison.Ordinal
        );
        rig.Arguments.AddRange(settings);
        await rig.LaunchAsync();

        Assert.Equal((before, key), (await AnswersAsync(), File.ReadAllText(rig.Folder["pki/serca.key"])));
        foreach (var secret in new[] { safe["b"], rig.Folder["pki/serca.key"], rig.Folder["admin.token"] })
        {
            Assert.True(
                OperatingSystem.IsWindows()
                    || File.GetUnixFileMode(secret) == (UnixFileMode.UserRead | UnixFileMode.UserWrite)
            );
        }
    }

    [Fact]
    public async Task A_bad_backup_or_other_keys_in_the_way_are_refused_with_the_cause_and_nothing_changes()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("vpp", 5);
        var (file, target) = (rig.Folder["b"], rig.Folder["target"]);
        Assert.Equal("", await TryAsync("backup", file, "--data", rig.Folder.Path));
        Assert.Contains("--force", await TryAsync("backup", file, "--data", rig.Folder.Path), StringComparison.Ordinal);
        Assert.Contains("no store", await TryAsync("backup", file + "2", "--data", target), StringComparison.Ordinal);
        var good = File.ReadAllBytes(file);
        byte[] newer = [.. good[..12], 99, .. good[13..^32]];
        (byte[] Content, string Cause)[] bad =
        [
            ([], "is no backup"),
            (good[..20], "cut off"),
            (good[..(good.Length / 2)], "cut off"),
            (good[..^1], "cut off"),
            ([.. good[..99], (byte)~good[99], .. good[100..]], "damaged"),
            ([.. newer, .. System.Security.Cryptography.SHA256.HashData(newer)], "format 99"),
        ];
        foreach (var (content, cause) in bad)
        {
            File.WriteAllBytes(file, content);
            Assert.Contains(cause, await TryAsync("backup", file, "--verify"), StringComparison.Ordinal);
            Assert.Contains(cause, await TryAsync("restore", file, "--data", target), StringComparison.Ordinal);
            Assert.False(Directory.Exists(target));
        }

        File.WriteAllBytes(file, good);
        File.WriteAllText(Path.Combine(Directory.CreateDirectory(target).FullName, "admin.token"), "another");
        Assert.Contains(
            "differs from the backup's",
            await TryAsync("restore", file, "--data", target),
            StringComparison.Ordinal
        );
        Assert.Equal(
            ["admin.token"],
            Directory
                .GetFileSystemEntries(target)
                .Where(path => Path.GetExtension(path) is not (".lock" or ".pin"))
                .Select(Path.GetFileName)
        );
    }

    /// <summary>The checksum holds, and what it covers is wrong: a time, lengths, a record without its kind, and a mode without its name.</summary>
    [Theory]
    [InlineData(-1, "00", "")]
    [InlineData(0, "03 FFFFFFFF0F", "")]
    [InlineData(0, "03 FFFFFFFF07", "")]
    [InlineData(0, "01 FFFFFFFF0F", "")]
    [InlineData(0, "05 0000000000000000 00000000 00 08 FFFFFFFFFFFFFFFF", "")]
    [InlineData(0, "03", "{}")]
    [InlineData(0, "03", """{"$type":"device","defaultControl":[{},{}]}""")]
    public async Task A_backup_with_nonsense_inside_is_refused(long ticks, string entry, string record)
    {
        using var folder = new TempFolder();
        using var file = new MemoryStream();
        file.Write([.. "sep2 backup\n"u8, 1, 0, 0, 0, .. BitConverter.GetBytes(ticks)]);
        using (
            var entries = new BinaryWriter(
                new System.IO.Compression.GZipStream(
                    file,
                    System.IO.Compression.CompressionLevel.Fastest,
                    leaveOpen: true
                )
            )
        )
        {
            entries.Write(Convert.FromHexString(entry.Replace(" ", "", StringComparison.Ordinal)));
            entries.Write(record);
        }

        File.WriteAllBytes(
            folder["b"],
            [.. file.ToArray(), .. System.Security.Cryptography.SHA256.HashData(file.ToArray())]
        );
        Assert.Contains("cannot be read", await TryAsync("backup", folder["b"], "--verify"), StringComparison.Ordinal);
    }

    /// <returns>The error, or nothing where it succeeded.</returns>
    private static async Task<string> TryAsync(params string[] words)
    {
        using StringWriter output = new(),
            error = new();
        return await Cli.RunAsync([BackupCommands.Backup(), BackupCommands.Restore()], words, output, error) == 0
            ? ""
            : $"Failed: {error}";
    }
}
