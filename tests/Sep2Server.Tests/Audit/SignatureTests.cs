using System.IO.Compression;
using System.Text;
using Sep2.Admin;
using Sep2.Fleet;
using Sep2.Storage;
using Sep2Server.Commands;
using Sep2Server.Tests.Alarms;
using Sep2Server.Tests.Feed;

namespace Sep2Server.Tests.Audit;

/// <summary>The edits here are those that the administrator of the test's own database could make.</summary>
public sealed class SignatureTests : IDisposable
{
    private readonly ScratchSchema _schema = new();

    public void Dispose() => _schema.Dispose();

    [Fact]
    public async Task A_trail_that_was_rewritten_with_fresh_hashes_is_neither_intact_nor_signed_again()
    {
        await using var rig = await StartSignedAsync();
        var head = "";
        foreach (var entry in await EntriesAsync(rig))
        {
            var forged = AuditChain.Link(entry with { Actor = "somebody else" }, ref head);
            Replace(forged);
        }

        Assert.True((await AuditChain.VerifyAsync(rig.Get<IFleetStore>(), null)).Intact);
        Assert.Contains("rewritten", await FaultAsync(rig), StringComparison.Ordinal);
        File.Delete(rig.Folder["audit.head"]);
        Assert.Contains("rewritten", await FaultAsync(rig), StringComparison.Ordinal);
        await SignAsync(rig);
        Assert.Equal("node auditTrail", await rig.AlarmsAsync());
        Assert.False(File.Exists(rig.Folder["audit.head"]));
    }

    [Fact]
    public async Task The_newest_entries_cannot_be_dropped_unseen_together_with_their_signatures()
    {
        await using var rig = await StartSignedAsync();

        _schema.Run(
            $"delete from archive where path = '{(await EntriesAsync(rig))[^1].Path()}' or path like 'audit-signature/%'"
        );

        Assert.Contains("is missing", await FaultAsync(rig), StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_oldest_entries_cannot_be_passed_off_as_expired()
    {
        await using var rig = await StartSignedAsync();
        var oldest = (await EntriesAsync(rig))[0];

        await rig.Get<FleetWriter>()
            .CommitAsync("server", change =>
            {
                var anchor = new AuditAnchor(oldest.Position(), oldest.Hash);
                change.Discard(oldest);
                change.Archive(anchor);
                change.Audit(
                    new("audit.pruned", $"entries up to {anchor.Position} expired; the last had the hash {anchor.Hash}")
                );
            });

        Assert.Contains("before they could expire", await FaultAsync(rig), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_node_checks_the_signatures_of_the_keys_that_it_has_and_names_the_others()
    {
        await using var one = await StartSignedAsync();
        await using var other = await AlarmRig.StartAsync(_schema);
        Assert.Equal(1, (int)(await other.Api.GetAsync("/audit/verify"))["signatures"]!);

        File.Delete(other.Folder["pki/audit.key"]);
        await SignAsync(other);
        Assert.Equal(2, (int)(await other.Api.GetAsync("/audit/verify"))["signatures"]!);
        var verdict = await one.Api.GetAsync("/audit/verify");
        Assert.Equal(
            (true, 1, 1),
            ((bool)verdict["intact"]!, (int)verdict["signatures"]!, verdict["unknownKeys"]!.AsArray().Count)
        );

        File.Copy(other.Folder["pki/audit.pub"], one.Folder["pki/audit-other.pub"]);
        Assert.Equal(2, (int)(await one.Api.GetAsync("/audit/verify"))["signatures"]!);

        var signature = (AuditSignature)(await one.Get<IFleetStore>().ReadArchiveAsync(new(AuditSignature.Folder)))[0];
        Replace(signature with { Signature = [1, 2, 3] });
        Assert.Contains("forged", await FaultAsync(one), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_signed_export_holds_the_same_CSV_and_is_checked_without_a_server()
    {
        await using var rig = await SocketRig.StartAsync();
        await rig.RegisterAsync("pv");
        await rig.Api.ControlAsync(""" "id": "stop", "device": "pv" """, 60, """ "maxLimWPct": 0""");
        var path = rig.Folder["stop.zip"];
        await RunAsync(
            0,
            "evidence",
            "export",
            "--control",
            "stop",
            "--signed",
            "--out",
            path,
            "--server",
            $"http://{rig.AddressOf("Admin:Listen")}",
            "--data",
            rig.Folder.Path
        );
        using var plain = await rig.Api.Http.SendAsync(rig.Api.Request("GET", "/evidence?control=stop"));
        var csv = await plain.Content.ReadAsByteArrayAsync();
        await rig.StopAsync();

        await ZipFile.ExtractToDirectoryAsync(path, rig.Folder["open"]);
        Assert.Equal(csv, File.ReadAllBytes(rig.Folder["open/evidence.csv"]));
        Assert.Contains(
            "control=stop",
            await RunAsync(0, "audit", "verify", path, "--data", rig.Folder.Path),
            StringComparison.Ordinal
        );
        await RunAsync(0, "audit", "verify", path, "--key", rig.Folder["pki/audit.pub"]);
        Assert.Contains(
            "Verified OK",
            await OutsideTool.RunAsync(
                "openssl",
                "dgst",
                "-sha256",
                "-verify",
                rig.Folder["pki/audit.pub"],
                "-signature",
                rig.Folder["open/statement.sig"],
                rig.Folder["open/statement.json"]
            ),
            StringComparison.Ordinal
        );

        async Task<string> VerifyEditedAsync(string name, string appended)
        {
            File.Copy(path, rig.Folder["edited.zip"], overwrite: true);
            await using (var zip = await ZipFile.OpenAsync(rig.Folder["edited.zip"], ZipArchiveMode.Update))
            {
                await using var file = await (zip.GetEntry(name) ?? zip.CreateEntry(name)).OpenAsync();
                file.Seek(0, SeekOrigin.End);
                await file.WriteAsync(Encoding.UTF8.GetBytes(appended));
            }

            return await RunAsync(1, "audit", "verify", rig.Folder["edited.zip"], "--data", rig.Folder.Path);
        }

        Assert.Contains(
            "evidence.csv was changed",
            await VerifyEditedAsync("evidence.csv", "pv-2"),
            StringComparison.Ordinal
        );
        Assert.Contains("No trusted key", await VerifyEditedAsync("statement.json", " "), StringComparison.Ordinal);
        Assert.Contains("nothing else", await VerifyEditedAsync("more.csv", "pv-2"), StringComparison.Ordinal);
        Assert.Contains(
            "no intact",
            await RunAsync(1, "audit", "verify", rig.Folder["open/evidence.csv"], "--data", rig.Folder.Path),
            StringComparison.Ordinal
        );
        Assert.Contains(
            "--key",
            await RunAsync(1, "audit", "verify", path, "--data", rig.Folder["open"]),
            StringComparison.Ordinal
        );
        Assert.Contains(
            "missing.zip",
            await RunAsync(1, "audit", "verify", rig.Folder["missing.zip"], "--data", rig.Folder.Path),
            StringComparison.Ordinal
        );
    }

    private static async Task<string> RunAsync(int exitCode, params string[] line)
    {
        using var output = new StringWriter();
        Assert.True(
            await Cli.RunAsync([AuditCommand.Create(), EvidenceCommand.Create()], line, output, output, default)
                == exitCode,
            $"{output}"
        );
        return $"{output}";
    }

    private static Task SignAsync(Rig rig) => rig.Get<AuditSigner>().SignAsync(default);

    private static async Task<List<AuditEntry>> EntriesAsync(Rig rig) =>
        [.. (await rig.Get<IFleetStore>().ReadArchiveAsync(new(AuditEntry.Folder))).Cast<AuditEntry>()];

    private static async Task<string?> FaultAsync(Rig rig)
    {
        var verdict = await rig.Api.GetAsync("/audit/verify");
        Assert.False((bool)verdict["intact"]!);
        return (string?)verdict["fault"];
    }

    private void Replace(ArchivedRecord record) =>
        _schema.Run(
            $"update archive set json = '\\x{Convert.ToHexString(StoreFormat.Encode(record))}' where path = '{record.Path()}'"
        );

    private async Task<MemoryRig> StartSignedAsync()
    {
        var rig = await AlarmRig.StartAsync(_schema);
        foreach (var group in (string[])["a", "b", "c"])
        {
            await rig.Api.GroupAsync(group, 5);
            await SignAsync(rig);
            rig.Pass(1);
        }

        Assert.True((bool)(await rig.Api.GetAsync("/audit/verify"))["intact"]!);
        return rig;
    }
}
