namespace Sep2.Fleet;

public enum Refusal
{
    Invalid,
    NotFound,
    Conflict,
    Forbidden,
    LimitReached,

    /// <summary>The record is no longer the version that the caller has read.</summary>
    Stale,
}

/// <summary>A request that the fleet refuses. Nothing has changed.</summary>
public sealed class FleetException(Refusal refusal, string? field, string message) : Exception(message)
{
    public Refusal Refusal { get; } = refusal;

    /// <summary>The field at fault, as the JSON API names it.</summary>
    public string? Field { get; } = field;

    public static FleetException Invalid(string field, string message) => new(Refusal.Invalid, field, message);

    public static FleetException Conflict(string? field, string message) => new(Refusal.Conflict, field, message);

    public static FleetException Forbidden(string? field, string message) => new(Refusal.Forbidden, field, message);

    public static FleetException LimitReached(string? field, string message) =>
        new(Refusal.LimitReached, field, message);

    public static FleetException NotFound(string kind, object id) =>
        new(Refusal.NotFound, null, $"There is no {kind} '{id}'.");

    /// <summary>The same refusal, for a field inside <paramref name="parent"/>.</summary>
    public FleetException Within(string parent) => new(Refusal, Field is null ? parent : $"{parent}.{Field}", Message);
}
