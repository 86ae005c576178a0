using System.Text.Json;
using Sep2.Pki;
using Sep2.Tunnel;

namespace Sep2.Field;

/// <summary>A value in a lab's JSON file, which knows where it stands and says so in every error.</summary>
internal sealed class LabFile(string file, string path, JsonElement value)
{
    private const int MaxBytes = 16 * 1024 * 1024;

    public static LabFile Load(string file)
    {
        try
        {
            if (new FileInfo(file) is var info && (!info.Exists || info.Length > MaxBytes))
            {
                throw new LabException(
                    $"The file '{file}' {(info.Exists ? $"is larger than {MaxBytes >> 20} MiB" : "does not exist")}. Check the path; 'sep2 gateway init' writes a working one."
                );
            }

            // JSON has no NULs, so dropping them also reads UTF-16 that has no byte-order mark.
            var text = File.ReadAllText(file).Replace("\0", "", StringComparison.Ordinal);
            using var json = JsonDocument.Parse(
                text,
                new()
                {
                    AllowTrailingCommas = true,
                    CommentHandling = JsonCommentHandling.Skip,
                    AllowDuplicateProperties = false,
                }
            );
            return new(file, "", json.RootElement.Clone());
        }
        catch (JsonException e)
        {
            var where = e.LineNumber is { } line
                ? $"Look at line {line + 1}, column {e.BytePositionInLine + 1}."
                : e.Message;
            throw new LabException($"'{file}' is not valid JSON. {where}", e);
        }
    }

    public LabFile this[string name] => Optional(name) ?? throw Error($"lacks '{name}'");

    public LabFile? Optional(string name) =>
        Expect(JsonValueKind.Object, "an object").TryGetProperty(name, out var member)
        && member.ValueKind != JsonValueKind.Null
            ? new(file, path.Length == 0 ? name : $"{path}.{name}", member)
            : null;

    /// <summary>Refuses any other field, so that a typing error is not silently without effect.</summary>
    public LabFile With(params string[] fields) =>
        Expect(JsonValueKind.Object, "an object")
            .EnumerateObject()
            .Select(member => member.Name)
            .Except(fields)
            .FirstOrDefault()
            is { } unknown
            ? throw Error(
                $"has the unknown field '{PeerText.Printable(unknown, 64)}'. Its fields are {string.Join(", ", fields)}"
            )
            : this;

    public IReadOnlyList<LabFile> Items() =>
        [
            .. Expect(JsonValueKind.Array, "a list")
                .EnumerateArray()
                .Select((item, index) => new LabFile(file, $"{path}[{index}]", item)),
        ];

    public string Text() =>
        Expect(JsonValueKind.String, "text in quotes").GetString()!.Trim() is [_, ..] text
            ? text
            : throw Error("is empty");

    public string OneOf(params string[] choices) =>
        Array.Find(choices, choice => choice.Equals(Text(), StringComparison.OrdinalIgnoreCase))
        ?? throw Error($"must be one of {string.Join(", ", choices)}");

    public bool Flag() =>
        value.ValueKind is JsonValueKind.True or JsonValueKind.False
            ? value.GetBoolean()
            : throw Error("must be true or false");

    public double Number(double min, double max) =>
        Expect(JsonValueKind.Number, "a number").GetDouble() is var number && number >= min && number <= max
            ? number
            : throw Error($"must be from {min} to {max}");

    public TimeSpan Seconds(TimeSpan max) => TimeSpan.FromSeconds(Number(0.1, max.TotalSeconds));

    public HostPort Address() => Read(() => HostPort.Parse(Text()));

    /// <summary>For a lab's HTTP, which has neither TLS nor a password.</summary>
    public HostPort LoopbackAddress() =>
        Address() is { IsLoopback: true } address
            ? address
            : throw Error("must be a loopback address, since anyone who reaches it can open tunnels");

    public Certificate Certificate() => Read(() => Pki.Certificate.Load(FilePath())[0]);

    /// <summary>Of an object with <c>certificate</c> and <c>key</c>.</summary>
    public Credential Credential() =>
        Read(() => Pki.Credential.Load(this["certificate"].FilePath(), this["key"].KeyPath()));

    public GatewayId GatewayOf(Certificate certificate) =>
        SmPkiName.GatewayOf(certificate)
        ?? throw Error(
            $"names the certificate {certificate}, which is not a gateway's. Issue one with 'sep2 pki issue gateway'"
        );

    public LabException Error(string predicate) =>
        new($"In '{file}', {(path.Length == 0 ? "the top level" : path)} {predicate}.");

    private string KeyPath() => KeyReference.IsUri(Text()) ? Text() : FilePath();

    private string FilePath() => Path.Combine(Path.GetDirectoryName(file) ?? "", Text());

    private JsonElement Expect(JsonValueKind kind, string name) =>
        value.ValueKind == kind ? value : throw Error($"must be {name}");

    private T Read<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception e) when (e is FormatException or PkiException)
        {
            throw new LabException($"In '{file}', {path}: {e.Message}", e);
        }
    }
}
