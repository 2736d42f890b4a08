openapi: 3.1.0
info:
  title: stirca api
  version: "1"
  description: >-
    Signs and verifies calls. The routes under /stir/v1 have the shapes of ATIS-1000082. Signing is there when the
    server has --credentials, and verification when it has --trust. Any other path is 404 and any other method 405,
    each with an Error. Request fields that are not named here are ignored.
  license: {name: MIT, identifier: MIT}
servers:
  - url: http://127.0.0.1:8080

paths:
  /stir/v1/signing:
    parameters:
      - $ref: "#/components/parameters/RequestId"
    post:
      operationId: sign
      summary: Sign a call with the narrowest credential that covers the caller
      security:
        - bearer: []
        - clientCertificate: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [signingRequest]
              properties:
                signingRequest: {$ref: "#/components/schemas/SigningRequest"}
      responses:
        "200":
          description: The call is signed.
          headers:
            X-RequestID: {$ref: "#/components/headers/RequestId"}
          content:
            application/json:
              schema:
                type: object
                required: [signingResponse]
                additionalProperties: false
                properties:
                  signingResponse:
                    type: object
                    required: [identity]
                    additionalProperties: false
                    properties:
                      identity: {type: string, description: The value of an Identity header.}
        "400": {$ref: "#/components/responses/Error"}
        "401": {$ref: "#/components/responses/Error"}
        "406": {$ref: "#/components/responses/Error"}
        "411": {$ref: "#/components/responses/Error"}
        "413": {$ref: "#/components/responses/Error"}
        "415": {$ref: "#/components/responses/Error"}
        default: {$ref: "#/components/responses/Error"}

  /stir/v1/verification:
    parameters:
      - $ref: "#/components/parameters/RequestId"
    post:
      operationId: verify
      summary: Verify the Identity header of a call, which has to hold a SHAKEN PASSporT in full form
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [verificationRequest]
              properties:
                verificationRequest: {$ref: "#/components/schemas/VerificationRequest"}
      responses:
        "200":
          description: The call was judged, whether or not it is valid.
          headers:
            X-RequestID: {$ref: "#/components/headers/RequestId"}
          content:
            application/json:
              schema:
                type: object
                required: [verificationResponse]
                additionalProperties: false
                properties:
                  verificationResponse: {$ref: "#/components/schemas/VerificationResponse"}
        "400": {$ref: "#/components/responses/Error"}
        "406": {$ref: "#/components/responses/Error"}
        "411": {$ref: "#/components/responses/Error"}
        "413": {$ref: "#/components/responses/Error"}
        "415": {$ref: "#/components/responses/Error"}
        default: {$ref: "#/components/responses/Error"}

  /stirca/v1/verify:
    parameters:
      - $ref: "#/components/parameters/RequestId"
    post:
      operationId: verifyInFull
      summary: Verify a token, an Identity value or header, or a SIP request, as `stirca verify --json` does
      parameters:
        - {name: orig, in: query, schema: {type: string}, description: "The caller, in place of the SIP request's."}
        - {name: dest, in: query, schema: {type: string}, description: "Who is called, likewise."}
      requestBody:
        description: The text itself, in UTF-8 or UTF-16. Its Content-Type is ignored.
        content:
          "*/*":
            schema: {type: string}
      responses:
        "200":
          description: The call was judged, whether or not it is valid.
          headers:
            X-RequestID: {$ref: "#/components/headers/RequestId"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Verdict"}
        "400": {$ref: "#/components/responses/Error"}
        "413": {$ref: "#/components/responses/Error"}
        default: {$ref: "#/components/responses/Error"}

  /health:
    get:
      operationId: health
      summary: Say that the server answers
      responses:
        "200":
          description: It does.
          content:
            application/json:
              schema: {const: {status: ok}}
        default: {$ref: "#/components/responses/Error"}

  /metrics:
    get:
      operationId: metrics
      summary: Metrics for Prometheus; for loopback, or with --metrics-token-file for a token in that file
      security:
        - {}
        - bearer: []
      responses:
        "200":
          description: The text format.
          content:
            text/plain:
              schema: {type: string}
        "401": {$ref: "#/components/responses/Error"}
        "403": {$ref: "#/components/responses/Error"}
        default: {$ref: "#/components/responses/Error"}

components:
  securitySchemes:
    bearer: {type: http, scheme: bearer}
    clientCertificate: {type: mutualTLS}

  parameters:
    RequestId:
      name: X-RequestID
      in: header
      description: Echoed and logged. One is made up unless it is 1 to 128 printable ASCII characters.
      schema: {type: string}

  headers:
    RequestId:
      required: true
      schema: {type: string}

  responses:
    Error:
      description: The request was refused. Any route may answer 429 past a limit, or 500 or 503 on a failure.
      headers:
        X-RequestID: {$ref: "#/components/headers/RequestId"}
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Error"}

  schemas:
    Number:
      type: object
      required: [tn]
      properties:
        tn: {type: string, description: It may be punctuated., examples: ["12025550100"]}
    Numbers:
      type: object
      required: [tn]
      properties:
        tn: {type: array, minItems: 1, maxItems: 100, items: {type: string}}
    Time:
      type: integer
      minimum: 0
      description: Seconds since 1970, within --max-age of the server's clock.

    SigningRequest:
      type: object
      required: [orig, dest, iat]
      properties:
        orig: {$ref: "#/components/schemas/Number"}
        dest: {$ref: "#/components/schemas/Numbers"}
        iat: {$ref: "#/components/schemas/Time"}
        attest: {enum: [A, B, C], description: For shaken alone.}
        origid: {type: string, description: "A UUID, for shaken alone."}
        ppt: {enum: [shaken, rcd, base], default: shaken, description: Not in ATIS-1000082.}
        rcd: {type: object, description: Rich call data (RFC 9795). Not in ATIS-1000082.}
        rcdi: {type: object, description: "Its digests; by default those that the certificate pins, or else computed."}
        crn: {type: string, description: The reason for the call. Not in ATIS-1000082.}
      if:
        properties:
          ppt: {const: shaken}
      then:
        required: [attest, origid]

    VerificationRequest:
      type: object
      required: [from, to, time, identity]
      properties:
        from: {$ref: "#/components/schemas/Number"}
        to: {$ref: "#/components/schemas/Numbers"}
        time: {$ref: "#/components/schemas/Time"}
        identity: {type: string, description: "The value of the Identity header, with its info parameter."}

    VerificationResponse:
      type: object
      required: [verstat]
      additionalProperties: false
      properties:
        verstat: {$ref: "#/components/schemas/Verstat"}
        reasoncode: {enum: [403, 428, 436, 437, 438], description: The SIP response code. Absent for a valid call.}
        reasontext: {type: string, description: That code's phrase.}
        reasondesc: {type: string, description: "The name of the reason, a colon, and the cause in words."}
    Verstat:
      enum: [TN-Validation-Passed, TN-Validation-Failed, No-TN-Validation]

    Verdict:
      type: object
      description: calls.md explains the fields. Later versions may add others.
      required: [valid, reason, sip_code, message, warnings, checked, claims, signer, rcd_elements, rcd_pinned, display,
                 passports, verstat, reason_headers, call_info]
      properties:
        valid: {type: boolean}
        reason: {type: [string, "null"]}
        sip_code: {type: [integer, "null"]}
        message: {type: string}
        warnings: {type: array, items: {type: string}}
        checked: {const: call}
        claims: {type: [object, "null"]}
        signer: {type: [object, "null"]}
        rcd_elements:
          type: object
          additionalProperties: {enum: [verified, unverified, mismatch, unvetted]}
        rcd_pinned: {type: boolean}
        display: {type: object}
        passports: {type: array, items: {type: object}}
        verstat: {$ref: "#/components/schemas/Verstat"}
        reason_headers: {type: array, items: {type: string}}
        call_info: {type: array, items: {type: string}}

    Error:
      type: object
      required: [requestError]
      additionalProperties: false
      properties:
        requestError:
          type: object
          minProperties: 1
          maxProperties: 1
          additionalProperties: false
          properties:
            serviceException: {$ref: "#/components/schemas/Exception"}
            policyException: {$ref: "#/components/schemas/Exception"}
    Exception:
      type: object
      required: [messageId, text, variables]
      additionalProperties: false
      properties:
        messageId:
          enum: [SVC4000, SVC4001, SVC4002, SVC4003, SVC4004, SVC4005, SVC4006, SVC4007, POL4010, POL4030, POL4050,
                 POL4130, POL4290, POL5000]
        text: {type: string, description: "%1 and %2 stand for the variables."}
        variables: {type: array, items: {type: string}}
