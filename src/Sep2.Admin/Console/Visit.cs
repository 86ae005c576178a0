using Microsoft.AspNetCore.Http.Extensions;
using Microsoft.Extensions.Primitives;

namespace Sep2.Admin;

/// <summary>The request that a page is rendered for.</summary>
internal sealed class Visit(FilterNames names)
{
    private HttpContext _http = null!;

    public string FormToken { get; private set; } = "";

    /// <summary>Why the query was refused. The page then shows that, and its lists stay empty.</summary>
    public string? FilterFault { get; set; }

    public Actor? Actor => _http.Features.Get<Actor>();

    public Scope Scope => Actor!.Scope;

    public string Path => _http.Request.Path;

    /// <summary>The id in the path.</summary>
    public string Id => PartOfPath("id");

    public bool Operates => Actor?.May(Role.Operator) == true;

    public CancellationToken Aborted => _http.RequestAborted;

    /// <summary>A parameter as it was typed, without the spaces around it. Null if it is blank.</summary>
    public string? this[string parameter] =>
        _http.Request.Query[parameter].FirstOrDefault()?.Trim() is { Length: > 0 } text ? text : null;

    public string PartOfPath(string name) => (string)_http.GetRouteValue(name)!;

    public void Begin(HttpContext http, string formToken) => (_http, FormToken) = (http, formToken);

    public bool MayUse(string method, string path) => Actor is { } actor && AccessRules.Allow(actor, method, path);

    /// <param name="api">The method and the path, such as <c>POST /groups</c>.</param>
    public bool MayUse(string api) => api.Split(' ', '?') is [var method, var path, ..] && MayUse(method, path);

    /// <summary>Those parameters that <typeparamref name="T"/> has, by the API's rules. A name stands for its id.</summary>
    public T Query<T>() => Admin.Query<T>.Read(ParametersOf<T>());

    /// <summary>The same parameters without the page's place, for a link to the API.</summary>
    public string ApiQuery<T>() =>
        $"{new QueryBuilder(ParametersOf<T>().Where(parameter => parameter.Key != "cursor"))}";

    /// <summary>This page with one parameter changed, which leads back to the first rows. Null removes it.</summary>
    public string With(string name, string? value)
    {
        var kept = _http.Request.Query.Where(parameter => parameter.Key != name && parameter.Key != "cursor");
        return $"{Path}{new QueryBuilder(kept.Concat(value is null ? [] : [new(name, value)]))}";
    }

    private List<KeyValuePair<string, StringValues>> ParametersOf<T>() =>
        FilterFault is not null
            ? []
            :
            [
                .. ApiJson
                    .Options.GetTypeInfo(typeof(T))
                    .Properties.Where(property => this[property.Name] is not null)
                    .Select(property =>
                        KeyValuePair.Create(
                            property.Name,
                            new StringValues(names.IdOf(property.Name, this[property.Name]!, Scope))
                        )
                    ),
            ];
}
