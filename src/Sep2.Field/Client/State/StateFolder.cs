using System.Collections.Immutable;
using System.Text.Json;
using System.Text.Json.Serialization;
using Sep2.Fleet;
using Sep2.SunSpec;

namespace Sep2.Field;

/// <param name="Owner">The server and the identity that it belongs to.</param>
/// <param name="Alarms">Those that the server has been told of.</param>
internal sealed record SavedState(
    string Owner,
    ScheduleState Schedule,
    TimeSpan ClockOffset,
    uint? PostRate,
    ImmutableHashSet<DerMode> Held,
    DerAlarms Alarms
)
{
    /// <inheritdoc cref="Sep2.Links.IHeldModes.Replaced"/>
    public ImmutableDictionary<DerMode, OwnSettings> Replaced { get; init; } = [];

    /// <summary>What each <see cref="IFollower"/> has saved, by its own name for that.</summary>
    public ImmutableDictionary<string, JsonElement> Followed { get; init; } = [];
}

/// <summary>What a translator keeps through a restart. One translator holds the folder at a time.</summary>
internal sealed class StateFolder : IDisposable
{
    private readonly FileStream _lock;
    private readonly string _path;

    public StateFolder(string path)
    {
        _path = path;
        Directory.CreateDirectory(path);
        try
        {
            _lock = new(this["lock"], FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException e)
        {
            throw new ClientException(Trouble.State, $"Another client is using '{path}'. Give each its own folder.", e);
        }
    }

    public static JsonSerializerOptions Format { get; } =
        new(JsonSerializerDefaults.Web)
        {
            RespectNullableAnnotations = true,
            RespectRequiredConstructorParameters = true,
            Converters = { new TextConverterFactory(), new ModeSetConverter(), new JsonStringEnumConverter() },
        };

    public string this[string name] => Path.Combine(_path, name);

    /// <summary>Leaves the old file or the new one, whenever the power fails.</summary>
    public static void Replace(string path, ReadOnlySpan<byte> content)
    {
        using (var draft = File.Create(path + ".tmp"))
        {
            draft.Write(content);
            Durable.Sync(draft);
        }

        File.Move(path + ".tmp", path, overwrite: true);
        Durable.SyncFolder(Path.GetDirectoryName(Path.GetFullPath(path))!);
    }

    public SavedState? Load(string owner)
    {
        var path = this["state.json"];
        try
        {
            return !File.Exists(path) ? null
                : (
                    JsonSerializer.Deserialize<SavedState>(File.ReadAllText(path), Format)
                    ?? throw new JsonException("It is empty.")
                )
                    is var saved
                && saved.Owner == owner
                    ? saved
                : throw new ClientException(
                    Trouble.State,
                    $"'{_path}' belongs to {saved.Owner}, not {owner}. Choose another folder, or delete this one."
                );
        }
        catch (Exception e) when (e is JsonException or FormatException or NotSupportedException)
        {
            throw new ClientException(
                Trouble.State,
                $"'{path}' is damaged: {e.Message} Delete it, and the schedule is fetched again.",
                e
            );
        }
    }

    public void Save(SavedState state) =>
        Replace(this["state.json"], JsonSerializer.SerializeToUtf8Bytes(state, Format));

    public void Dispose() => _lock.Dispose();

    private sealed class ModeSetConverter : JsonConverter<ModeSet>
    {
        public override ModeSet Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            new(
                JsonSerializer
                    .Deserialize<Dictionary<string, ModeValue>>(ref reader, options)!
                    .Select(pair => new ModeSetting(Mode.Parse(pair.Key), pair.Value))
            );

        public override void Write(Utf8JsonWriter writer, ModeSet value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(
                writer,
                value.Settings.ToDictionary(setting => setting.Mode.Name, setting => setting.Value),
                options
            );
    }
}
